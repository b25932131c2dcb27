package clerk

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"
)

func TestASessionIsRememberedWholeOrNotAtAll(t *testing.T) {
	cache := newTokenCache()
	s := Session{UserID: "user_ann", ID: "sess_1", Impersonator: "user_bob", Origin: "https://app.example.com", Pending: true,
		FactorAge: [2]int64{3, -1}, Claims: map[string]any{"plan": "pro"}, IssuedAt: time.Unix(1<<30, 0), ExpiresAt: time.Unix(1<<40, 0), keyID: "ins_1"}
	for field, value := range reflect.ValueOf(s).Fields() {
		if value.IsZero() {
			t.Errorf("give %s a value here, and a place in packedSession", field.Name)
		}
	}
	cache.set(tokenDigest{1}, &s)
	if got := cache.get(tokenDigest{1}); !reflect.DeepEqual(got, &s) {
		t.Errorf("got %+v, want %+v", got, s)
	}
	s.ID += strings.Repeat("1", 80)
	cache.set(tokenDigest{2}, &s)
	if got := cache.get(tokenDigest{2}); got != nil {
		t.Errorf("an id was cut short: %+v", got)
	}
}

func TestTheTokenCacheIsBoundedAndForgetsTheExpired(t *testing.T) {
	cache, now := newTokenCache(), time.Now()
	for n := range tokensInMemory + 10 {
		cache.set(tokenDigest{byte(n), byte(n >> 8), byte(n >> 16)}, &Session{ExpiresAt: now.Add(time.Hour)})
	}
	if len(cache.sessions) != tokensInMemory {
		t.Errorf("it holds %d tokens, want %d", len(cache.sessions), tokensInMemory)
	}
	if cache.makeRoom(now.Add(2 * time.Hour)); len(cache.sessions) != 0 {
		t.Errorf("%d expired tokens are left", len(cache.sessions))
	}
}

func TestManyOriginsAreEachRememberedAndKeepTheKindsFew(t *testing.T) {
	cache := newTokenCache()
	for n := range 10 * usualKinds {
		origin := fmt.Sprintf("https://tenant-%d.example.com", n)
		cache.set(digestOf(origin), &Session{UserID: "user_ann", ID: "sess_1", Origin: origin, ExpiresAt: time.Now().Add(time.Hour)})
		if got := cache.get(digestOf(origin)).Origin; got != origin {
			t.Fatalf("got %q, want %q", got, origin)
		}
	}
	if len(cache.kinds) > usualKinds+1 {
		t.Errorf("%d kinds", len(cache.kinds))
	}
}
