package apikey_test

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/apikey"
)

// Keys that were issued must go on working, so the form and the hash are pinned.
func TestAnIssuedKeyKeepsItsFormAndItsHash(t *testing.T) {
	secret, err := apikey.Parse("lintel_" + strings.Repeat("0", 64) + "eb5f4513")
	if err != nil {
		t.Fatal(err)
	}
	if hash := secret.Hash(); hex.EncodeToString(hash[:]) != "c54751c8e55b4d330e9e265447e655188864de4a17f52fc59e812f67cb18b4d1" || secret.Prefix() != "lintel_00000000" {
		t.Errorf("the hash is %x, and the prefix %s", hash, secret.Prefix())
	}
}

func TestANewKeyParsesAndNoSlipOfOneCharacterDoes(t *testing.T) {
	key := string(apikey.New())
	if _, err := apikey.Parse(key); err != nil || key == string(apikey.New()) {
		t.Fatalf("%s: %v", key, err)
	}
	for i := range key {
		for _, slip := range []string{key[:i], key[:i] + key[i+1:], key[:i] + "x" + key[i+1:], key[:i] + "0" + key[i:]} {
			if _, err := apikey.Parse(slip); err == nil {
				t.Errorf("%s passed for %s", slip, key)
			}
		}
	}
}
