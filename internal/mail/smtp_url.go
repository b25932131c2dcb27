package mail

import (
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/url"
	"os"
	"strconv"
	"strings"
)

type encryption int

const (
	startTLS encryption = iota
	implicitTLS
	noTLS
)

var defaultPorts = map[encryption]int{startTLS: 587, implicitTLS: 465, noTLS: 25}

// Server is a mail server, and how to sign in to it.
type Server struct {
	host           string
	port           int
	encryption     encryption
	user, password string
	// roots is nil for the system's.
	roots *x509.CertPool
}

// ParseServer reads an smtp:// or smtps:// URL. Its errors never quote the URL, which may hold a password.
func ParseServer(text string) (Server, error) {
	u, err := url.Parse(text)
	if err != nil || u.Hostname() == "" || u.Fragment != "" || strings.Trim(u.Path, "/") != "" {
		return Server{}, errors.New("it must look like smtp://user:password@host:587, with the password percent-encoded")
	}
	s := Server{host: u.Hostname(), user: u.User.Username()}
	s.password, _ = u.User.Password()
	if (s.user == "") != (s.password == "") {
		return Server{}, errors.New("it must have both a user and a password, or neither")
	}
	switch u.Scheme {
	case "smtp":
		s.encryption = startTLS
	case "smtps":
		s.encryption = implicitTLS
	default:
		return Server{}, errors.New("it must start with smtp:// or smtps://")
	}
	if err := s.readOptions(u.RawQuery); err != nil {
		return Server{}, err
	}
	if s.encryption == noTLS && s.password != "" && !isLoopback(s.host) {
		return Server{}, errors.New("tls=off would send the password over the network in the clear")
	}
	s.port = defaultPorts[s.encryption]
	if u.Port() != "" {
		if s.port, err = strconv.Atoi(u.Port()); err != nil || s.port < 1 || s.port > 65535 {
			return Server{}, errors.New("its port must be from 1 to 65535")
		}
	}
	return s, nil
}

func (s *Server) readOptions(query string) error {
	errOptions := errors.New("it takes one option at most: ca=FILE, or tls=off with smtp://")
	options, err := url.ParseQuery(query)
	switch {
	case err != nil || strings.Contains(query, "&"):
		return errOptions
	case len(options) == 0:
		return nil
	case options.Get("tls") == "off" && s.encryption == startTLS:
		s.encryption = noTLS
		return nil
	case options.Has("ca"):
		s.roots, err = readRoots(options.Get("ca"))
		return err
	}
	return errOptions
}

func readRoots(path string) (*x509.CertPool, error) {
	certificates, err := os.ReadFile(path) //nolint:gosec // the operator names the file
	if err != nil {
		return nil, fmt.Errorf("its ca cannot be read: %w", err)
	}
	roots := x509.NewCertPool()
	if !roots.AppendCertsFromPEM(certificates) {
		return nil, errors.New("its ca has no certificate in PEM")
	}
	return roots, nil
}

func isLoopback(host string) bool {
	return host == "localhost" || net.ParseIP(host).IsLoopback()
}
