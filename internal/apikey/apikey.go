// Package apikey makes and reads the secrets of service accounts' keys.
//
// A secret is "lintel_", 256 random bits and a CRC-32, in hex. The checksum tells a mistyped or cut key from an unknown one,
// and lets a scanner for leaked secrets be sure of a match.
package apikey

import (
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"hash/crc32"
	"strings"

	"github.com/lintel-authz/lintel/internal/fault"
)

const (
	mark        = "lintel_"
	randomBytes = 32
	// checkedLength is that of the part before the checksum.
	checkedLength = len(mark) + 2*randomBytes
	prefixLength  = len(mark) + 8
)

// Secret is a key as its holder sends it. It is shown once, and never stored.
type Secret string

// Hash is all that is stored of a secret, but for its prefix. The zero Hash stands for no key.
type Hash [sha256.Size]byte

// New makes a secret.
func New() Secret {
	random := make([]byte, randomBytes)
	rand.Read(random)
	return withChecksum(mark + hex.EncodeToString(random))
}

func withChecksum(text string) Secret {
	return Secret(fmt.Sprintf("%s%08x", text, crc32.ChecksumIEEE([]byte(text))))
}

// LooksLikeKey reports whether a Bearer token is meant as a key, well formed or not.
func LooksLikeKey(token string) bool { return strings.HasPrefix(token, mark) }

// Parse refuses text that Lintel cannot have issued. The refusal does not quote it.
func Parse(text string) (Secret, error) {
	if !LooksLikeKey(text) || len(text) < checkedLength || withChecksum(text[:checkedLength]) != Secret(text) {
		return "", fault.Because(fault.Unauthenticated, fault.KeyMalformed, "The API key is malformed. Check that it was copied whole.")
	}
	return Secret(text), nil
}

// Hash is the secret's SHA-256. With 256 random bits, a slow hash would add nothing.
func (s Secret) Hash() Hash { return sha256.Sum256([]byte(s)) }

// Prefix is the start of the secret, which is enough to tell keys apart.
func (s Secret) Prefix() string { return string(s[:prefixLength]) }
