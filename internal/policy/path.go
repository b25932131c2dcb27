package policy

import (
	"net/url"
	"path"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"
)

var (
	hiddenSlash  = regexp.MustCompile(`(?i)%2f|%5c|\\`)
	stillEncoded = regexp.MustCompile(`(?i)%(2e|2f|5c)`)
	// pathParameters are dropped by Java's servers, to which /admin;x is /admin.
	pathParameters = regexp.MustCompile(`;[^/?#]*`)
)

// NormalPath reduces a path to the form that routes are matched on: no query or fragment, percent-encoding
// decoded, and no dot segments, doubled slashes or trailing slash.
//
// It returns false for what is not a path, and for a path that routers disagree about. /admin/..%2Fhome is
// under /admin to one and is /home to another, so no answer for it would be safe.
func NormalPath(raw string) (string, bool) {
	if end := strings.IndexAny(raw, "?#"); end >= 0 {
		raw = raw[:end]
	}
	decoded, err := url.PathUnescape(raw)
	if err != nil || !strings.HasPrefix(raw, "/") || !utf8.ValidString(decoded) || strings.ContainsFunc(decoded, unicode.IsControl) {
		return "", false
	}
	decoded = strings.ReplaceAll(decoded, `\`, "/")
	if stillEncoded.MatchString(decoded) || strings.Contains(decoded, "/..;") {
		return "", false
	}
	clean := path.Clean(decoded)
	if strings.Contains(decoded+"/", "/../") && (hiddenSlash.MatchString(raw) || clean != dotsFirst(decoded)) {
		return "", false
	}
	return clean, true
}

// dotsFirst resolves dot segments before it merges slashes, as a browser does: /admin//../x is /admin/x, not /x.
func dotsFirst(decoded string) string {
	return path.Clean(new(url.URL).ResolveReference(&url.URL{Path: decoded}).Path)
}
