package quotes_test

import (
	_ "embed"
	"testing"

	. "github.com/lintel-authz/lintel/internal/testkit"
)

var (
	//go:embed schema.sql
	schema string
	//go:embed row_security.sql
	rowSecurity string
)

func TestMain(m *testing.M) { Main(m) }

// shop is a storefront with the example's table, and the application connected to it.
func shop(t testing.TB) (*World, *App) {
	w := New(t, "storefront")
	w.Exec(schema)
	w.Exec(rowSecurity)
	return w, w.App("quotes_app")
}

func superAdmin(w *World) *Person {
	return w.Named("Root").WithClaims(Claims{"app_metadata": Claims{"role": "super-admin"}, "fva": []int{1, 1}})
}
