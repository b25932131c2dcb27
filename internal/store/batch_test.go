package store_test

import (
	"errors"
	"testing"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/store"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

// withNumbers is a store whose database has an empty table of distinct numbers, and a count of its rows.
func withNumbers(t *testing.T) (*store.Store, func(store.Conn) int) {
	t.Helper()
	st, err := store.Open(t.Context(), EmptyDatabase(t), store.Options{})
	Must(t, err)
	t.Cleanup(st.Close)
	_, err = st.Conn().Exec(t.Context(), `CREATE TABLE numbers (n integer PRIMARY KEY)`)
	Must(t, err)
	return st, func(conn store.Conn) (count int) {
		Must(t, conn.QueryRow(t.Context(), `SELECT count(*) FROM numbers`).Scan(&count))
		return count
	}
}

func queueNumbers(t *testing.T, tx *store.Tx, numbers ...int) {
	t.Helper()
	for _, n := range numbers {
		_, err := tx.Queue().Exec(t.Context(), `INSERT INTO numbers VALUES ($1)`, n)
		Must(t, err)
	}
}

func TestAReadSeesWhatWasQueuedBeforeIt(t *testing.T) {
	st, count := withNumbers(t)
	var alone, highest, lowest int
	selecting := func(sql string, into *int) store.Read {
		return func(conn store.Conn) error { return conn.QueryRow(t.Context(), sql).Scan(into) }
	}
	Must(t, st.InTx(t.Context(), func(tx *store.Tx) error {
		queueNumbers(t, tx, 5)
		alone = count(tx)
		queueNumbers(t, tx, 2, 9)
		err := tx.ReadTogether(t.Context(), selecting(`SELECT max(n) FROM numbers`, &highest), selecting(`SELECT min(n) FROM numbers`, &lowest))
		queueNumbers(t, tx, 7)
		return err
	}))
	if committed := count(st.Conn()); alone != 1 || highest != 9 || lowest != 2 || committed != 4 {
		t.Errorf("got %d, %d, %d and %d; want 1, 9, 2 and 4", alone, highest, lowest, committed)
	}
}

func TestAQueuedStatementThatFailsUndoesTheTransaction(t *testing.T) {
	st, count := withNumbers(t)
	err := st.InTx(t.Context(), func(tx *store.Tx) error {
		queueNumbers(t, tx, 1, 2, 2)
		return nil
	})
	if left := count(st.Conn()); !fault.Is(err, fault.Conflict) || left != 0 {
		t.Errorf("got %v and %d rows, want a conflict and none", err, left)
	}
}

func TestWorkThatFailsSendsNothingThatItQueued(t *testing.T) {
	st, count := withNumbers(t)
	refused := errors.New("refused")
	err := st.InTx(t.Context(), func(tx *store.Tx) error {
		queueNumbers(t, tx, 1)
		return refused
	})
	if left := count(st.Conn()); !errors.Is(err, refused) || left != 0 {
		t.Errorf("got %v and %d rows, want the refusal and none", err, left)
	}
}
