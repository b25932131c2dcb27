// Package origins says which web apps may call. CORS, a token's azp, the cookie and sockets all ask it.
package origins

import (
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/net/publicsuffix"
)

var (
	label = regexp.MustCompile(`^[a-z0-9_-]{1,63}$`)
	// domainName is in ASCII, as a browser sends it. Its last label starts with a letter, which an IP address's does not.
	domainName   = regexp.MustCompile(`^([a-z0-9_-]+\.)*[a-z][a-z0-9-]*$`)
	defaultPorts = map[string]string{"https": ":443", "http": ":80"}
)

// List holds entries that Parse returned: origins, and wildcards such as https://*.example.com.
type List []string

// Parse checks an entry, and writes it as a browser would.
func Parse(text string) (string, error) {
	entry := strings.ToLower(strings.TrimSuffix(text, "/"))
	u, err := url.Parse(entry)
	if err != nil || u.Host == "" || entry != u.Scheme+"://"+u.Host {
		return "", errors.New("it is not an origin. Write it with a scheme and no path: https://app.example.com or https://*.example.com")
	}
	if strings.Contains(entry, "*") {
		if err := checkWildcard(u.Hostname()); err != nil {
			return "", err
		}
	}
	return strings.TrimSuffix(entry, defaultPorts[u.Scheme]), nil
}

func checkWildcard(host string) error {
	domain, isFirstLabel := strings.CutPrefix(host, "*.")
	if !isFirstLabel || !domainName.MatchString(domain) {
		return errors.New("a * must be the whole first label of a domain name in ASCII, as in https://*.example.com")
	}
	if _, err := publicsuffix.EffectiveTLDPlusOne(domain); err != nil && domain != "localhost" {
		return fmt.Errorf("anyone can get a name under %s. Put the * under a domain of your own", domain)
	}
	return nil
}

// Allows reports whether an origin, as a browser or a token gives it, is listed.
func (l List) Allows(origin string) bool {
	return slices.ContainsFunc(l, func(entry string) bool { return matches(entry, origin) })
}

// matches lets a * stand for exactly one label. The scheme, the rest of the name and the port must be the same.
func matches(entry, origin string) bool {
	before, after, isWildcard := strings.Cut(entry, "*")
	if !isWildcard {
		return entry == origin
	}
	rest, startsAlike := strings.CutPrefix(origin, before)
	middle, endsAlike := strings.CutSuffix(rest, after)
	return startsAlike && endsAlike && label.MatchString(middle)
}
