package shareddata

import (
	"errors"
	"path/filepath"
	"strconv"
)

// Trip is a taxi trip. Its times are seconds, and its places longitude and latitude.
type Trip struct {
	Pickup, Dropoff int64
	From, To        [2]float64
}

// ReadTrips reads the trips in order of pickup.
func ReadTrips(dir string) (trips []Trip, err error) {
	err = readRows(filepath.Join(dir, "trips.csv.gz"), ',', func(row []string) (err error) {
		var cells [6]float64
		if len(row) < len(cells) {
			return errors.New("want two times and two places")
		}
		for i := 0; i < len(cells) && err == nil; i++ {
			cells[i], err = strconv.ParseFloat(row[i], 64)
		}
		trips = append(trips, Trip{int64(cells[0]), int64(cells[1]), [2]float64(cells[2:4]), [2]float64(cells[4:])})
		return err
	})
	return trips, err
}
