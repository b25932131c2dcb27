package server

import (
	"net/http"
	"net/url"
	"slices"
	"strings"
)

// maxLocationBytes keeps the answer's headers within the 4 KB that nginx reads by default.
const maxLocationBytes = 2048

// signInLocation is the policy's sign-in page, with the page that was asked for in redirect_url, where Clerk looks for it.
// That is a path which forwardedPath has checked, and has no host, so it cannot lead to another site.
func signInLocation(signIn string, h http.Header) string {
	// The browser would come back by GET, which is not what a form sent.
	if slices.ContainsFunc(forwardedMethods(h), func(method string) bool { return method != http.MethodGet }) {
		return signIn
	}
	page, err := url.Parse(signIn)
	if err != nil || page.Query().Has("redirect_url") {
		return signIn
	}
	ownQuery := page.RawQuery
	uri := forwardedURIs(h)[0]
	path, _, _ := strings.Cut(uri, "?")
	for _, back := range []string{uri, path} {
		page.RawQuery = strings.TrimPrefix(ownQuery+"&redirect_url="+url.QueryEscape(back), "&")
		if location := page.String(); len(location) <= maxLocationBytes {
			return location
		}
	}
	return signIn
}

// forwardedURIs has each value that the proxy or the client gave for the request's path and query.
func forwardedURIs(h http.Header) []string {
	return slices.Compact(slices.Concat(h.Values("X-Original-Uri"), h.Values("X-Forwarded-Uri")))
}

// forwardedMethods has each value that the proxy or the client gave for the request's method.
func forwardedMethods(h http.Header) []string {
	return slices.Compact(slices.Concat(h.Values("X-Original-Method"), h.Values("X-Forwarded-Method")))
}

// azpRuleFor lets a page load with a cookie that Clerk minted during the navigation, which has no azp. The page's own
// files count too: until its scripts have run, nothing can renew the cookie.
func azpRuleFor(r *http.Request) azpRule {
	isGet := slices.Equal(forwardedMethods(r.Header), []string{http.MethodGet})
	isFile := slices.Contains([]string{"script", "style", "image", "font"}, r.Header.Get("Sec-Fetch-Dest"))
	isOwnFile := isGet && isFile && r.Header.Get("Sec-Fetch-Site") == "same-origin"
	if followsLink(r) || isOwnFile {
		return azpOptional
	}
	return azpRequired
}
