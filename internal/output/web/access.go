package web

import (
	"cmp"
	"crypto/sha256"
	"crypto/subtle"
	"fmt"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/time/rate"

	"github.com/lte-warnmon/lte-warnmon/internal/output/token"
	"github.com/lte-warnmon/lte-warnmon/internal/units"
)

// An OptionError reports an address or an option that cannot be right.
type OptionError string

func (e OptionError) Error() string { return string(e) }

func listen(addr string, secret string) (net.Listener, error) {
	if !strings.Contains(addr, ":") {
		addr = ":" + addr
	}
	host, port, err := net.SplitHostPort(addr)
	var resolved *net.TCPAddr
	if err == nil {
		resolved, err = net.ResolveTCPAddr("tcp", net.JoinHostPort(cmp.Or(host, "127.0.0.1"), port))
	}
	if err != nil {
		return nil, OptionError(fmt.Sprintf("want PORT or HOST:PORT: %v", err))
	}
	if err := token.Check(secret); err != nil && !resolved.IP.IsLoopback() {
		return nil, OptionError(fmt.Sprintf("%s can be reached from other machines, so %v", addr, err))
	}
	return net.Listen("tcp", resolved.String())
}

var tileServer = units.Pattern(`^https?://[\w.-]+(:\d+)?/`)

// contentPolicy lets the page load only its own files and the tiles, and
// makes the browser refuse to parse any string as markup.
func contentPolicy(tiles string) (string, error) {
	origin := tileServer().FindString(tiles)
	placed := strings.Contains(tiles, "{z}") && strings.Contains(tiles, "{x}") && strings.Contains(tiles, "{y}")
	if tiles != "" && (origin == "" || !placed) {
		return "", OptionError(fmt.Sprintf("the tiles' URL %q is not like https://tiles.example.org/{z}/{x}/{y}.png", tiles))
	}
	return "default-src 'self'; img-src 'self' " + origin +
		"; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'", nil
}

// A gate stands before every route but the health check.
type gate struct {
	secret, policy string
	say            func(string)
	complaints     rate.Sometimes
}

func newGate(secret, policy string, say func(string)) *gate {
	return &gate{secret, policy, say, rate.Sometimes{Interval: time.Minute}}
}

// guard admits a request that has the token or, if there is none, that names this machine.
func (g *gate) guard(next http.Handler) http.Handler {
	want := sha256.Sum256([]byte(g.secret))
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", g.policy)
		w.Header().Set("X-Content-Type-Options", "nosniff")
		w.Header().Set("Cache-Control", "no-store")
		got := sha256.Sum256([]byte(offeredToken(r)))
		switch {
		case g.secret == "" && !namesLoopback(r.Host):
			// A site that points its own name at 127.0.0.1 could otherwise read us through the browser.
			http.Error(w, "Without a token, this server answers only as localhost.", http.StatusForbidden)
		case g.secret != "" && subtle.ConstantTimeCompare(got[:], want[:]) != 1:
			if g.say != nil && offeredToken(r) != "" { // a browser first asks with none
				g.complaints.Do(func() {
					g.say("The page refused a wrong token from " + r.RemoteAddr + ". This is said at most once a minute.")
				})
			}
			w.Header().Set("WWW-Authenticate", `Basic realm="lte-warnmon: the token is the password", charset="UTF-8"`)
			http.Error(w, "Give the token as a bearer token, or as the password of any user.", http.StatusUnauthorized)
		default:
			next.ServeHTTP(w, r)
		}
	})
}

func offeredToken(r *http.Request) string {
	if scheme, offered, _ := strings.Cut(r.Header.Get("Authorization"), " "); strings.EqualFold(scheme, "Bearer") {
		return offered
	}
	_, password, _ := r.BasicAuth()
	return password
}

func namesLoopback(hostPort string) bool {
	host := (&url.URL{Host: hostPort}).Hostname()
	return strings.EqualFold(host, "localhost") || net.ParseIP(host).IsLoopback()
}
