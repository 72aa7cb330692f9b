//go:build unix

package main

import (
	"bufio"
	"fmt"
	"log"
	"os"
	"regexp"
	"strings"
)

// aloneVariable makes the program a timer for another run of it, and names the data folder.
const aloneVariable = "BENCH_TIMER_DATA"

// The timer answers each line "algorithm workload" with the seconds that it
// took. It starts here because this file is also built into the first release's
// benchmark, and so may use only what that has.
func init() {
	data := os.Getenv(aloneVariable)
	if data == "" {
		return
	}
	workloads, err := loadWorkloads(data, regexp.MustCompile(""))
	if err != nil {
		log.Fatal(err)
	}
	b := &bench{workloads: workloads}
	for requests := bufio.NewScanner(os.Stdin); requests.Scan(); {
		algorithm, name, _ := strings.Cut(requests.Text(), " ")
		seconds, _ := algorithmOn(algorithm, b.named(name)[0]).timed()() // work in this process cannot fail
		fmt.Println(seconds)
	}
	os.Exit(0)
}
