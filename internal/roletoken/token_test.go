package roletoken_test

import (
	"strings"
	"testing"
	"time"

	"github.com/lintel-authz/lintel/internal/roletoken"
	. "github.com/lintel-authz/lintel/internal/testkit"
)

func signer(t *testing.T) *roletoken.Signer {
	s, err := roletoken.NewSigner("", []byte(strings.Repeat("s", 32)), nil)
	Must(t, err)
	return s
}

// The id was worked out apart from this package, with Node's HKDF and ECDH.
func TestASecretGivesTheSameKeyInEveryRelease(t *testing.T) {
	if id := signer(t).PublicKeys().Keys[0].KeyID; id != "Lf53VLYuxwkuoC6wgRdIk3X92ca3tw35lfg9b3wXqH8" {
		t.Errorf("the key's id is %s", id)
	}
}

func TestARoleInItsLastSecondIsLeftOutAndSpoilsNoToken(t *testing.T) {
	now := time.Unix(1_800_000_000, 1e8)
	with, err := signer(t).Sign(roletoken.Holder{Roles: []roletoken.Role{{Role: "STAFF", Until: new(now.Add(time.Second / 2))}}}, now)
	Must(t, err)
	without, err := signer(t).Sign(roletoken.Holder{}, now)
	Must(t, err)
	if strings.Split(with.Token, ".")[1] != strings.Split(without.Token, ".")[1] {
		t.Errorf("the claims differ: %v and %v", with, without)
	}
}
