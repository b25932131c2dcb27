package clerk

import (
	"bytes"
	"crypto/sha256"
	"maps"
	"sync"
	"time"
	"unique"
)

const (
	tokensInMemory = 100_000
	// sweepGap is the least time between two looks for expired tokens.
	sweepGap = 15 * time.Second
)

type tokenDigest [sha256.Size]byte

// tokenCache remembers the sessions of verified tokens. They lie packed in one map, because with several objects
// for each the garbage collector took a fifth of a busy server's time.
type tokenCache struct {
	mu       sync.RWMutex
	sessions map[tokenDigest]packedSession
	sweptAt  time.Time
}

type packedSession struct {
	// ids is the user's id, a space and the session's, padded with zeros. Clerk's have 32 characters each.
	ids       [80]byte
	expiresAt int64
	factorAge [2]int64
	claims    map[string]any
	kind      unique.Handle[sessionKind]
}

// sessionKind is what nearly all sessions have in common.
type sessionKind struct {
	impersonator, origin, keyID string
	pending                     bool
}

// get returns nil for a token that is not remembered. One that is may have expired.
func (c *tokenCache) get(digest tokenDigest) *Session {
	c.mu.RLock()
	p, ok := c.sessions[digest]
	c.mu.RUnlock()
	if !ok {
		return nil
	}
	user, id, _ := bytes.Cut(bytes.TrimRight(p.ids[:], "\x00"), []byte(" "))
	kind := p.kind.Value()
	return &Session{
		UserID: string(user), ID: string(id), Impersonator: kind.impersonator, Origin: kind.origin, Pending: kind.pending,
		FactorAge: p.factorAge, Claims: p.claims, ExpiresAt: time.Unix(p.expiresAt, 0), keyID: kind.keyID,
	}
}

// set passes over a session whose ids do not fit, which is then verified every time.
func (c *tokenCache) set(digest tokenDigest, s *Session) {
	p := packedSession{expiresAt: s.ExpiresAt.Unix(), factorAge: s.FactorAge, claims: s.Claims,
		kind: unique.Make(sessionKind{s.Impersonator, s.Origin, s.keyID, s.Pending})}
	if ids := s.UserID + " " + s.ID; copy(p.ids[:], ids) < len(ids) {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.makeRoom(time.Now())
	c.sessions[digest] = p
}

// makeRoom forgets the expired tokens now and then, and any one token when the cache is full.
func (c *tokenCache) makeRoom(now time.Time) {
	if now.Sub(c.sweptAt) > sweepGap {
		c.sweptAt = now
		maps.DeleteFunc(c.sessions, func(_ tokenDigest, p packedSession) bool { return p.expiresAt < now.Add(-leeway).Unix() })
	}
	for digest := range c.sessions {
		if len(c.sessions) < tokensInMemory {
			return
		}
		delete(c.sessions, digest)
	}
}

func newTokenCache() *tokenCache { return &tokenCache{sessions: map[tokenDigest]packedSession{}} }
