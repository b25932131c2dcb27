// Package null converts between plain values and the pointers that stand for nullable ones in SQL and GraphQL.
package null

// IfZero is nil for the zero value, and otherwise points to the value.
func IfZero[T comparable](value T) *T {
	var zero T
	if value == zero {
		return nil
	}
	return &value
}

// OrZero is the value pointed to, or the zero value for nil.
func OrZero[T any](pointer *T) T {
	var value T
	if pointer != nil {
		value = *pointer
	}
	return value
}
