package graph

import (
	"reflect"
	"testing"

	"github.com/lintel-authz/lintel/internal/store/db"
)

func TestAResolverIsHandedNoneOfLintelsStatements(t *testing.T) {
	handed := reflect.TypeFor[*db.Queries]()
	for _, name := range []string{"GrantInsert", "GrantUpsert", "MembershipsBegin", "AuditInsert", "LockPlatform", "PeopleByID", "UserList"} {
		if _, found := handed.MethodByName(name); found {
			t.Errorf("an adopter's resolver can call %s", name)
		}
	}
}
