package display

import (
	"fmt"
	"math"
)

// boundRounding is more than auto adds to a bound by rounding weights up to 20 bits.
const boundRounding = 2e-6

// ProvenShare is the share of the optimum that a bound proves for a matching
// of some worth. A bound that exceeds the worth only by its rounding proves all of it.
func ProvenShare(worth, bound float64) float64 {
	worth = max(worth, 0)
	if bound <= worth*(1+boundRounding) {
		return 1
	}
	return worth / bound
}

// Percent rounds down, so that only the optimum shows as 100%.
func Percent(share float64, decimals int) string {
	steps := math.Pow10(decimals)
	return fmt.Sprintf("%.*f%%", decimals, math.Floor(share*100*steps+1e-6)/steps)
}
