package feed

import (
	"errors"
	"fmt"
	"net"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

const maxURLBytes = 2000

// checkURL never quotes the URL, which may hold a password.
func checkURL(text string, allowHTTP bool) error {
	const example = "such as https://app.example.com/webhooks/lintel"
	if len(text) > maxURLBytes {
		return fmt.Errorf("the URL is longer than %d bytes", maxURLBytes)
	}
	if !utf8.ValidString(text) || strings.ContainsFunc(text, isBlank) {
		return errors.New("the URL has a space, or a character that cannot be printed")
	}
	u, err := url.Parse(text)
	switch {
	case err != nil:
		return errors.New("the URL cannot be read. Check its port and its % signs, and give a whole one, " + example)
	case u.Scheme != "https" && u.Scheme != "http":
		return errors.New("the URL must start with https:// or http://, " + example)
	case u.Hostname() == "":
		return errors.New("the URL has no host. Give a whole one, " + example)
	case !isPort(u.Port()):
		return errors.New("the URL's port must be from 1 to 65535")
	case strings.Contains(text, "#"):
		return errors.New("the URL has a #, and what follows one is never sent")
	case u.Scheme == "http" && !allowHTTP && !isLoopback(u.Hostname()):
		return errors.New("plain http would let the network read every event. Use https or, on a network that you trust, --allow-http")
	}
	return nil
}

func isBlank(r rune) bool { return unicode.IsSpace(r) || !unicode.IsPrint(r) }

func isPort(text string) bool {
	port, err := strconv.ParseUint(text, 10, 16)
	return text == "" || err == nil && port > 0
}

func isLoopback(host string) bool {
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}

// addressOf is the part of a URL that may be shown.
func addressOf(text string) string {
	u, err := url.Parse(text)
	if err != nil {
		return "(not a URL)"
	}
	return u.Scheme + "://" + u.Host + u.EscapedPath()
}

// checkActions returns each action once, or nil for all. It cannot refuse an unknown one, since an adopter's fields have their own.
func checkActions(actions []string) ([]string, error) {
	if actions == nil {
		return nil, nil
	}
	var checked []string
	for _, action := range actions {
		action = strings.TrimSpace(action)
		if action == "" || strings.Contains(action, "*") || !utf8.ValidString(action) {
			return nil, fmt.Errorf("%q is not an action. Name each in full, such as role.changed, or name none for all", action)
		}
		checked = append(checked, action)
	}
	slices.Sort(checked)
	return slices.Compact(checked), nil
}
