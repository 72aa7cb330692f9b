package rule

import (
	"math"
	"slices"
)

// The functions of this file give the same bits on every processor. Those of package math need not: some are in
// assembly, and the compiler may fuse a product and a sum unless a conversion rounds the product first.

const earthRadius = 6_371_000

func square(x float64) float64 { return float64(x * x) }

func hypot(x, y float64) float64 { return math.Sqrt(square(x) + square(y)) }

// polynomial takes the lowest coefficient first.
func polynomial(x float64, coefficients []float64) (sum float64) {
	for _, c := range slices.Backward(coefficients) {
		sum = float64(sum*x) + c
	}
	return sum
}

// series lists coefficients from 1, given the ratio of each to the one before.
func series(count int, ratio func(n float64) float64) []float64 {
	coefficients := []float64{1}
	for n := 1; n < count; n++ {
		coefficients = append(coefficients, coefficients[n-1]*ratio(float64(n)))
	}
	return coefficients
}

// Taylor series. All but the first are in the square of their argument.
var (
	expSeries   = series(15, func(n float64) float64 { return 1 / n })
	atanhSeries = series(12, func(n float64) float64 { return (2*n - 1) / (2*n + 1) })
	sinSeries   = series(10, func(n float64) float64 { return -1 / (2 * n * (2*n + 1)) })
	cosSeries   = series(10, func(n float64) float64 { return -1 / (2 * n * (2*n - 1)) })
	asinSeries  = series(26, func(n float64) float64 { return (2*n - 1) * (2*n - 1) / (2 * n * (2*n + 1)) })
)

// ln2High has so few bits that its product with any exponent is exact.
const (
	ln2High = 0x1.62e42fp-1
	ln2Low  = math.Ln2 - ln2High
)

func exp(x float64) float64 {
	if math.IsNaN(x) {
		return x
	}
	x = max(min(x, 800), -800)
	k := math.Round(x / math.Ln2)
	return math.Ldexp(polynomial(x-float64(k*ln2High)-float64(k*ln2Low), expSeries), int(k))
}

func log(x float64) float64 {
	if !(x > 0) || math.IsInf(x, 1) {
		return math.Log(x)
	}
	fraction, exponent := math.Frexp(x)
	if fraction < math.Sqrt2/2 {
		fraction, exponent = 2*fraction, exponent-1
	}
	s, k := (fraction-1)/(fraction+1), float64(exponent)
	return float64(k*ln2High) + (float64(k*ln2Low) + float64(2*s*polynomial(square(s), atanhSeries)))
}

// power leaves to package math the cases in which that only multiplies, or takes a square root.
func power(x, y float64) float64 {
	switch {
	case y == 2:
		return square(x)
	case y == math.Trunc(y) || math.Abs(y) == 0.5 || !(x > 0) || x == 1 || math.IsInf(x, 0):
		return math.Pow(x, y)
	}
	return exp(y * log(x))
}

func sinCos(degrees float64) (sin, cos float64) {
	degrees = math.Mod(degrees, 360)
	if math.IsNaN(degrees) {
		return degrees, degrees
	}
	quarters := math.Round(degrees / 90)
	x := (degrees - float64(90*quarters)) * (math.Pi / 180)
	sin, cos = x*polynomial(square(x), sinSeries), polynomial(square(x), cosSeries)
	for range int(quarters) & 3 {
		sin, cos = cos, -sin
	}
	return sin, cos
}

// onSphere returns a place's coordinates on the unit sphere. They are NaN for a latitude beyond a pole.
func onSphere(latitude, longitude float64) [3]float64 {
	if math.Abs(latitude) > 90 {
		latitude = math.NaN()
	}
	z, radius := sinCos(latitude)
	y, x := sinCos(longitude)
	return [3]float64{float64(radius * x), float64(radius * y), z}
}

// arc returns the metres along the earth between two places, given the square of their chord on the unit sphere.
func arc(chordSquared float64) float64 {
	return 2 * earthRadius * asin(min(math.Sqrt(chordSquared)/2, 1))
}

func asin(x float64) float64 {
	switch {
	case x < 1.0/64:
		return x * polynomial(square(x), asinSeries[:5])
	case x > 0.5:
		return math.Pi/2 - float64(2*asin(math.Sqrt((1-x)/2)))
	}
	return x * polynomial(square(x), asinSeries)
}

func distance(lat1, lon1, lat2, lon2 float64) float64 {
	a, b := onSphere(lat1, lon1), onSphere(lat2, lon2)
	return arc(square(a[0]-b[0]) + square(a[1]-b[1]) + square(a[2]-b[2]))
}
