package nsdp_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/labrun-opt/labrun/core/problem"
	"github.com/labrun-opt/labrun/problems/sdpa"
)

// solving times all from the text of a problem to its solution.
func solving(open func() problem.Problem) func(*testing.B) {
	return func(b *testing.B) {
		steps := 0
		for b.Loop() {
			steps = solve(b, open()).NewtonSteps
		}
		b.ReportMetric(float64(steps), "steps")
	}
}

func BenchmarkTruss(b *testing.B) {
	b.Run("model", solving(func() problem.Problem { return example("truss", nil) }))
	b.Run("dedicated", solving(func() problem.Problem { return dedicatedTruss(8) }))
}

func BenchmarkLyapunov(b *testing.B) {
	const text = `param n = 50
		param A = reshape([sin(i^2 + 3*i*j + j) for i in 1:n, j in 1:n], n, n)/sqrt(n) - 2*eye(n)
		var P symmetric(n)
		minimize trace(P)
		A'*P + P*A << -1
		P >> 0`
	sdp, _, err := sdpa.Convert(must(problem.Check(compile(b, text))))
	var exported bytes.Buffer
	must(0, sdpa.Write(&exported, must(sdp, err)))
	b.Run("model", solving(func() problem.Problem { return compile(b, text) }))
	b.Run("compile", func(b *testing.B) {
		for b.Loop() {
			compile(b, text)
		}
	})
	b.Run("export", solving(func() problem.Problem { return must(sdpa.Parse("export", exported.Bytes())) }))
}

func BenchmarkCompile10000Constraints(b *testing.B) {
	const given = "param n = 10000\nvar x(n + 1)\nminimize sumsq(x)\n"
	var written bytes.Buffer
	for i := range 10000 {
		fmt.Fprintf(&written, "x(%d) + 2*x(%d) >= 1\n", i+1, i+2)
	}
	for _, c := range [][2]string{
		{"lines", written.String()},
		{"nonlinear", "c: x(i)^2 + exp(x(i)*x(i + 1)) <= 3 for i in 1:n"},
		{"rows", "let A = eye(n, n + 1) + [zeros(n, 1), 2*eye(n)]\nA(i, :)*x >= 1 for i in 1:n"},
	} {
		b.Run(c[0], func(b *testing.B) {
			for b.Loop() {
				if s := must(compile(b, given+c[1]).Structure()); len(s.G) != 10000 {
					b.Fatalf("there are %d constraints", len(s.G))
				}
			}
		})
	}
}
