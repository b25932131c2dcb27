// Package promises holds the seeded property tests of the four promises in docs/security.md. It has no code but tests.
package promises
