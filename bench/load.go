package main

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"
)

const connections = 32

// request is a POST, written out beforehand, and a text that its answer must have.
type request struct{ wire, want []byte }

type object = map[string]any

func post(path, bearer string, body object, want string) request {
	text, _ := json.Marshal(body) // maps of text
	if bearer != "" {
		bearer = "Authorization: Bearer " + bearer + "\r\n"
	}
	return request{
		fmt.Appendf(nil, "POST %s HTTP/1.1\r\nHost: 127.0.0.1\r\n%sContent-Type: application/json\r\nContent-Length: %d\r\n\r\n%s", path, bearer, len(text), text),
		[]byte(want),
	}
}

func graphQL(token, query string, variables object, want string) request {
	body := object{"query": query}
	if variables != nil {
		body["variables"] = variables
	}
	return post("/graphql", token, body, want)
}

// client is one connection. It leaves out net/http's client, which would take as much of the machine as a server does.
type client struct {
	net.Conn
	reader *bufio.Reader
	answer bytes.Buffer
}

func dial(ctx context.Context, addr string) (*client, error) {
	conn, err := new(net.Dialer).DialContext(ctx, "tcp", addr)
	if err != nil {
		return nil, err
	}
	return &client{Conn: conn, reader: bufio.NewReader(conn)}, conn.SetDeadline(time.Now().Add(10 * time.Minute))
}

// send fails on any answer but the right one, so that no figure counts errors or wrong answers.
func (c *client) send(r request) error {
	if _, err := c.Write(r.wire); err != nil {
		return err
	}
	response, err := http.ReadResponse(c.reader, nil)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	c.answer.Reset()
	if _, err := c.answer.ReadFrom(response.Body); err != nil {
		return err
	}
	if answer := c.answer.Bytes(); response.StatusCode != http.StatusOK || !bytes.Contains(answer, r.want) || bytes.Contains(answer, []byte(`"errors"`)) {
		return fmt.Errorf("want %s, got %s: %.500s", r.want, response.Status, answer)
	}
	return nil
}

// A connector opens one connection. ask puts the nth question on it, and checks the answer.
type connector func(context.Context) (ask func(n int) error, hangUp func() error, _ error)

func overHTTP(s *server, requests []request) connector {
	return func(ctx context.Context) (func(int) error, func() error, error) {
		c, err := dial(ctx, s.addr)
		if err != nil {
			return nil, nil, err
		}
		return func(n int) error { return c.send(requests[n]) }, c.Close, nil
	}
}

// A script says which question a connection asks at each step, and whether it goes on.
type script func(connection, step int) (n int, more bool)

// turn is what one spell of load measured.
type turn struct {
	perSecond float64
	// p50 and p99 are in milliseconds.
	p50, p99 float64
}

// drive runs a script on several connections, each of which asks again as soon as it is answered.
func drive(ctx context.Context, connect connector, width int, next script) (turn, error) {
	group, ctx := errgroup.WithContext(ctx)
	took, start := make([][]float64, width), time.Now()
	for connection := range width {
		group.Go(func() error {
			ask, hangUp, err := connect(ctx)
			if err != nil {
				return err
			}
			defer hangUp() //nolint:errcheck // every answer has been read
			for step := 0; ctx.Err() == nil; step++ {
				n, more := next(connection, step)
				if !more {
					return nil
				}
				asked := time.Now()
				if err := ask(n); err != nil {
					return err
				}
				took[connection] = append(took[connection], time.Since(asked).Seconds()*1000)
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return turn{}, err
	}
	elapsed, all := time.Since(start), slices.Concat(took...)
	return turn{float64(len(all)) / elapsed.Seconds(), quantile(all, 0.5), quantile(all, 0.99)}, nil
}
