package store_test

import (
	"context"
	"fmt"
	"io/fs"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/store"
	. "github.com/lintel-authz/lintel/internal/testkit"
	"github.com/lintel-authz/lintel/migrations"
)

func TestMain(m *testing.M) { Main(m) }

func TestARequestNeverJoinsAStatementAlreadySent(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var version atomic.Int64
		var batches [][]string
		var mu sync.Mutex
		answer := make(chan struct{})
		gather := store.NewGather(func(_ context.Context, keys []string) (map[string]int64, error) {
			snapshot := map[string]int64{"ann": version.Load(), "bob": version.Load()}
			mu.Lock()
			batches = append(batches, slices.Clone(keys))
			mu.Unlock()
			<-answer
			return snapshot, nil
		})
		ask := func(key string) {
			arrivedAt := version.Load()
			go func() {
				if got, err := gather.Get(t.Context(), key); got < arrivedAt || err != nil {
					t.Errorf("%s arrived at version %d and got %d, %v", key, arrivedAt, got, err)
				}
			}()
			synctest.Wait()
		}

		ask("ann")
		ask("ann")
		version.Add(1)
		ask("ann")
		ask("bob")
		close(answer)
		synctest.Wait()

		if got := fmt.Sprint(batches); got != "[[ann] [ann ann bob]]" {
			t.Errorf("statements: %s", got)
		}
	})
}

func TestACrowdDoesNotWaitForTheStatementInFlight(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var statements atomic.Int64
		answer := make(chan struct{})
		gather := store.NewGather(func(context.Context, []int) (map[int]int, error) {
			statements.Add(1)
			<-answer
			return nil, nil
		})
		for key := range 100 {
			go func() { _, _ = gather.Get(t.Context(), key) }()
			synctest.Wait()
		}
		if got := statements.Load(); got != 2 {
			t.Errorf("%d statements are in flight, want 2", got)
		}
		close(answer)
	})
}

func TestOneStuckStatementDoesNotHoldUpLaterRequests(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		stuck := make(chan struct{})
		defer close(stuck)
		gather := store.NewGather(func(_ context.Context, keys []string) (map[string]int, error) {
			if keys[0] == "stuck" {
				<-stuck
			}
			return nil, nil
		})
		go func() { _, _ = gather.Get(t.Context(), "stuck") }()
		time.Sleep(time.Second)
		for range 3 {
			_, err := gather.Get(t.Context(), "ann") // the bubble fails the test if this would wait for ever
			Must(t, err)
			synctest.Wait()
		}
	})
}

func TestAPanicInASharedStatementFailsOnlyItsRequests(t *testing.T) {
	gather := store.NewGather(func(_ context.Context, keys []int) (map[int]int, error) { return map[int]int{1: 6 / keys[0]}, nil })
	_, err := gather.Get(t.Context(), 0)
	Contains(t, fmt.Sprint(err), "divide by zero")
	if got, err := gather.Get(t.Context(), 1); got != 6 || err != nil {
		t.Errorf("got %d, %v", got, err)
	}
}

func TestARequestThatGivesUpDoesNotCancelTheStatementItShares(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		answer := make(chan struct{})
		gather := store.NewGather(func(ctx context.Context, _ []string) (map[string]int, error) {
			<-answer
			if ctx.Err() != nil {
				t.Error("the statement was cancelled")
			}
			return nil, nil
		})
		ctx, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := gather.Get(ctx, "ann"); !fault.Is(err, fault.Unavailable) {
			t.Error(err)
		}
		close(answer)
	})
}

func TestReplicasThatStartTogetherRunEachMigrationOnce(t *testing.T) {
	url := EmptyDatabase(t)
	var ran atomic.Int64
	var done sync.WaitGroup
	for range 5 {
		done.Go(func() {
			st, err := store.Open(t.Context(), url, store.Options{})
			if err != nil {
				t.Error(err)
				return
			}
			defer st.Close()
			n, err := st.Migrate(t.Context())
			if ran.Add(int64(n)); err != nil {
				t.Error(err)
			}
		})
	}
	done.Wait()
	ours, _ := fs.Glob(migrations.FS, "*.sql")
	theirs, _ := fs.Glob(migrations.App, "app/*.sql")
	if files := len(ours) + len(theirs); int(ran.Load()) != files {
		t.Errorf("%d migrations ran, of %d", ran.Load(), files)
	}
	if got := NewOn(t, url, "default").Value(`SELECT count(*) FROM pg_class WHERE relnamespace = 'public'::regnamespace`); got != "0" {
		t.Errorf("%s relations are outside the schema lintel", got)
	}
}
