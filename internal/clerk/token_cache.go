package clerk

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"slices"
	"sync"
	"time"
)

const (
	tokensInMemory = 100_000
	// sweepGap is the least time between two looks for expired tokens.
	sweepGap = 15 * time.Second
	// A token of up to usualTokenBytes is hashed on the stack.
	usualTokenBytes = 1536
	// Past usualKinds, a new origin is kept with each of its sessions. A wildcard allows any number of origins.
	usualKinds = 64
)

// tokenDigest is the first half of a SHA-256.
type tokenDigest [16]byte

func digestOf(token string) tokenDigest {
	sum := sha256.Sum256(append(make([]byte, 0, usualTokenBytes), token...))
	return tokenDigest(sum[:])
}

// tokenCache remembers the sessions of verified tokens. They lie packed in a map with no pointers, which the
// garbage collector need not read. With several objects for each, it took a fifth of a busy server's time.
type tokenCache struct {
	mu       sync.RWMutex
	sessions map[tokenDigest]packedSession
	// extras has an entry only for a session that needs one.
	extras map[tokenDigest]sessionExtras
	// kinds is short, since it grows past usualKinds only with the keys that have signed.
	kinds   []sessionKind
	sweptAt time.Time
}

type packedSession struct {
	// ids is the user's id, a space and the session's, padded with zeros. Clerk's have 32 characters each.
	ids       [72]byte
	issuedAt  int64
	expiresAt int64
	factorAge [2]int64
	kind      int
}

type sessionExtras struct {
	impersonator string
	origin       string
	claims       map[string]any
}

// sessionKind is what nearly all sessions have in common.
type sessionKind struct {
	origin, keyID string
	pending       bool
}

func newTokenCache() *tokenCache {
	return &tokenCache{sessions: map[tokenDigest]packedSession{}, extras: map[tokenDigest]sessionExtras{}}
}

// get returns nil for a token that is not remembered. One that is may have expired.
func (c *tokenCache) get(digest tokenDigest) *Session {
	c.mu.RLock()
	defer c.mu.RUnlock()
	p, ok := c.sessions[digest]
	if !ok {
		return nil
	}
	user, id, _ := bytes.Cut(bytes.TrimRight(p.ids[:], "\x00"), []byte(" "))
	kind, extras := c.kinds[p.kind], c.extras[digest]
	return &Session{
		UserID: string(user), ID: string(id), Impersonator: extras.impersonator,
		Origin: cmp.Or(kind.origin, extras.origin), Pending: kind.pending,
		FactorAge: p.factorAge, Claims: extras.claims, IssuedAt: time.Unix(p.issuedAt, 0), ExpiresAt: time.Unix(p.expiresAt, 0), keyID: kind.keyID,
	}
}

// set passes over a session whose ids do not fit, which is then verified every time.
func (c *tokenCache) set(digest tokenDigest, s *Session) {
	p := packedSession{issuedAt: s.IssuedAt.Unix(), expiresAt: s.ExpiresAt.Unix(), factorAge: s.FactorAge}
	kind := sessionKind{s.Origin, s.keyID, s.Pending}
	if ids := s.UserID + " " + s.ID; copy(p.ids[:], ids) < len(ids) {
		return
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	c.makeRoom(time.Now())
	extras := sessionExtras{impersonator: s.Impersonator, claims: s.Claims}
	if len(c.kinds) >= usualKinds && !slices.Contains(c.kinds, kind) {
		extras.origin = kind.origin
		kind.origin = ""
	}
	p.kind = slices.Index(c.kinds, kind)
	if p.kind < 0 {
		p.kind = len(c.kinds)
		c.kinds = append(c.kinds, kind)
	}
	c.sessions[digest] = p
	if extras.impersonator != "" || extras.origin != "" || extras.claims != nil {
		c.extras[digest] = extras
	}
}

// makeRoom forgets the expired tokens now and then, and any one token when the cache is full.
func (c *tokenCache) makeRoom(now time.Time) {
	if now.Sub(c.sweptAt) > sweepGap {
		c.sweptAt = now
		for digest, p := range c.sessions {
			if p.expiresAt < now.Add(-leeway).Unix() {
				c.forget(digest)
			}
		}
	}
	for digest := range c.sessions {
		if len(c.sessions) < tokensInMemory {
			return
		}
		c.forget(digest)
	}
}

func (c *tokenCache) forget(digest tokenDigest) {
	delete(c.sessions, digest)
	delete(c.extras, digest)
}
