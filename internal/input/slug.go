package input

import (
	"regexp"
	"strings"

	"github.com/google/uuid"
	"github.com/gosimple/unidecode"
	"golang.org/x/text/unicode/norm"

	"github.com/lintel-authz/lintel/internal/fault"
	"github.com/lintel-authz/lintel/internal/null"
)

const maxSlug = 63

var (
	slugForm = regexp.MustCompile(`^[a-z0-9]+(-[a-z0-9]+)*$`)
	notSlug  = regexp.MustCompile(`[^a-z0-9]+`)
)

// IsSlug refuses a UUID, since an org can be named by either its id or its slug.
func IsSlug(text string) bool {
	return len(text) <= maxSlug && slugForm.MatchString(text) && uuid.Validate(text) != nil
}

// Slug checks a slug. It is empty when none is given.
func (in *Checker) Slug(text *string) string {
	if text != nil && !IsSlug(*text) {
		in.Fail("slug must be 1 to %d lower-case letters, digits and single hyphens, and not a UUID; %s is not.", maxSlug, fault.Quote(*text))
	}
	return null.OrZero(text)
}

// SlugOf turns "Café Großmann" into cafe-grossmann, and "Ромашка" into romashka. It leaves room for a suffix.
func SlugOf(name string) string { return SlugOr(name, "org") }

// SlugOr is SlugOf with another word for a name that has no letters or digits.
func SlugOr(name, fallback string) string {
	bare := strings.ToLower(unidecode.Unidecode(norm.NFKC.String(withoutInvisible(name))))
	slug := strings.Trim(notSlug.ReplaceAllString(bare, "-"), "-")
	if slug = strings.TrimRight(slug[:min(len(slug), maxSlug-10)], "-"); !IsSlug(slug) {
		return fallback
	}
	return slug
}
