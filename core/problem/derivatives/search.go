package derivatives

import (
	"fmt"
	"slices"
)

// finding is told of a wrong derivative by one variable.
type finding func(variable int, wrong discrepancy) error

// search compares all of a map's Jacobian. A group takes variables that are far apart,
// as those seldom share a function.
func (c *checker) search(m vectorMap, found finding) error {
	for first := range min(groups, len(c.x)) {
		variables := slices.DeleteFunc(indices(first, len(c.x), groups), func(i int) bool { return c.step[i] == 0 })
		if err := c.narrow(m, variables, nil, found); err != nil {
			return err
		}
	}
	return nil
}

// narrow halves a group of variables for as long as some of the outputs are wrong along it.
func (c *checker) narrow(m vectorMap, variables, outputs []int, found finding) error {
	if len(variables) == 0 || c.isFull() {
		return nil
	}
	wrong, undecided, err := c.compare(m, variables, outputs)
	if c.report.Undecided += undecided; len(wrong) == 0 {
		return err
	}
	if len(variables) == 1 {
		for _, w := range wrong {
			if err := found(variables[0], w); err != nil || c.isFull() {
				return err
			}
		}
		return nil
	}
	outputs = nil
	for _, w := range wrong {
		outputs = append(outputs, w.output)
	}
	half := len(variables) / 2
	if err := c.narrow(m, variables[:half], outputs, found); err != nil {
		return err
	}
	return c.narrow(m, variables[half:], outputs, found)
}

// blame finds a function behind a wrong entry of the weighted sum's Hessian, and returns
// its name with its own discrepancy.
func (c *checker) blame(weights []float64, variable int, inSum discrepancy) (string, discrepancy, error) {
	wrongWith := func(first int, part ...float64) ([]discrepancy, error) {
		only := make([]float64, len(weights))
		copy(only[first:], part)
		m, err := c.gradientMap(c.x, only)
		if err != nil {
			return nil, err
		}
		wrong, _, err := c.compare(m, []int{variable}, []int{inSum.output})
		return wrong, err
	}
	first, end := 0, len(weights)
	for end-first > 1 {
		middle := (first + end) / 2
		wrong, err := wrongWith(first, weights[first:middle]...)
		if err != nil {
			return "", inSum, err
		}
		if len(wrong) > 0 {
			end = middle
		} else {
			first = middle
		}
	}
	// A Hessian that ignores a weight is right for the weight 1.
	for _, weight := range []float64{1, 2} {
		switch wrong, err := wrongWith(first, weight); {
		case err != nil:
			return "", inSum, err
		case len(wrong) > 0 && weight == 1:
			return c.name(first), wrong[0], nil
		case len(wrong) > 0:
			return fmt.Sprintf("%s with the weight %g", c.name(first), weight), wrong[0], nil
		}
	}
	return "a weighted sum of all functions", inSum, nil
}
