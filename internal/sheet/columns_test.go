package sheet_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lintel-authz/lintel/internal/sheet"
)

func TestAColumnThatMayLimitWhatIsGivenMustBeNamedOrDropped(t *testing.T) {
	for heading, want := range map[string]string{
		"valid_until":    "--column valid_until=expires_at",
		"Valid To":       `--column "Valid To"=expires_at`,
		"end_date":       "Name it expires_at",
		"access_expires": "Name it expires_at",
		"valid_from":     "start later",
		"active":         "name it status",
		"isDisabled":     "name it status",
		"deleted_at":     "name it status",
		"account_status": "name it status",
		"email_verified": "verified_emails",
	} {
		text := "id,email,role," + heading + "\nuser_a,a@example.com,A,x\n"
		_, err := sheet.Read([]byte(text), sheet.Options{})
		if got := fmt.Sprint(err); !strings.Contains(got, want) || !strings.Contains(got, "--ignore-column") {
			t.Errorf("%s: got %s, want %s", heading, got, want)
		}
		if f := read(t, text, sheet.Options{Ignore: []string{heading}}); len(f.Rows) != 1 || f.Unknown != nil {
			t.Errorf("without %s: %+v", heading, f)
		}
	}
	f := read(t, "id,role,last_active_at,state,gender,password_hasher\nuser_a,A,,,,\n", sheet.Options{})
	if !slices.Equal(f.Unknown, []sheet.UnknownColumn{"last_active_at", "state", "gender"}) {
		t.Errorf("unknown: %q", f.Unknown)
	}
}

func TestAColumnIsReadAsTheOperatorNamesIt(t *testing.T) {
	const text = "id,uid,role,Valid Until,status,totp_secret\n17,user_a,A,2090-01-01,paid,SECRET\n"
	named := sheet.Options{Columns: map[string]string{"uid": "clerk_id", "valid_until": "expires_at"}, Ignore: []string{"status"}}
	row := read(t, text, named).Rows[0]
	if row.ClerkID != "user_a" || row.Status != "" || sheet.Time(*row.ExpiresAt) != "2090-01-01T00:00:00Z" {
		t.Errorf("%+v", row)
	}
	for want, o := range map[string]sheet.Options{
		`there is no column "team"`:  {Columns: map[string]string{"uid": "team"}},
		`there is no column "org:x"`: {Columns: map[string]string{"uid": "org:x"}},
		"the header has none":        {Ignore: []string{"notes"}},
		"two meanings":               {Columns: map[string]string{"uid": "org"}, Ignore: []string{"UID"}},
		"both mean role":             {Columns: map[string]string{"uid": "role"}},
		"holds secrets":              {Columns: map[string]string{"totp_secret": "name"}},
	} {
		if _, err := sheet.Read([]byte(text), o); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
