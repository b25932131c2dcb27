package analysis_test

import (
	"strings"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

func TestDeclaringKeysManageIsNotedAndTurningItOnWidens(t *testing.T) {
	builtIn := strings.Replace(small, "level: 9, permissions: [x]", "level: 9, permissions: [x, keys.manage]", 1)
	declared := strings.Replace(builtIn, "permissions: [x]\n", "permissions: [x, keys.manage]\n", 1)
	Contains(t, finds(t, declared), ":3: note:keys.manage", "the built-in permission of that name is off", "0 open")
	if report := finds(t, builtIn); strings.Contains(report, "keys.manage") {
		t.Error(report)
	}
	_, text := compare(t, declared, builtIn)
	Contains(t, text, "access widens", "issueApiKey")
}

func TestAKindThatIsNoLongerManagedWidens(t *testing.T) {
	_, text := compare(t, Edited(t, "default", "creator: FOLDER_OWNER", "creator: FOLDER_OWNER, managed: true"), "default")
	Contains(t, text, "resources.folder.managed: true → false (widens)")
}
