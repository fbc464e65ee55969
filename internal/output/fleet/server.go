package fleet

import (
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"golang.org/x/time/rate"

	"github.com/lte-warnmon/lte-warnmon/internal/output/token"
)

// hubInbox keeps the hub's replies apart from those that sensors may subscribe to.
const hubInbox = "_HUB"

// ErrOpenAccess refuses a server that anyone could reach and use.
var ErrOpenAccess = errors.New("other machines can reach this address")

// ServerOptions configure the embedded NATS server.
type ServerOptions struct {
	Listen    string // HOST:PORT; loopback if HOST is empty
	Dir       string // for the stream
	Token     string
	Cert, Key string // PEM files that turn TLS on
	ClientCA  string // a PEM file; sensors must then show a certificate that it signed
	// Say, if it is not nil, gets a sentence now and then while a wrong token is being offered.
	Say func(sentence string)
}

// A Server is a NATS server within the hub.
type Server struct {
	nats          *server.Server
	token, secret string // the sensors', and the hub's own
	fatal         chan error
	lock          *flock.Flock
	say           func(sentence string)
	refusals      rate.Sometimes
}

// Serve starts a server, and returns once it listens.
func Serve(opt ServerOptions) (*Server, error) {
	s := &Server{token: opt.Token, secret: rand.Text(), fatal: make(chan error, 1), say: opt.Say}
	s.refusals.Interval = time.Minute // a sensor tries twice a second
	options := &server.Options{
		JetStream: true, StoreDir: opt.Dir, SyncInterval: time.Second, JetStreamMaxStore: 2 * maxStreamBytes,
		MaxPayload: maxEventBytes + 1024, MaxConn: maxSensors, MaxSubs: 64,
		CustomClientAuthentication: gate{s}, NoSigs: true,
	}
	if err := opt.apply(options); err != nil {
		return nil, err
	}
	var err error
	if s.nats, err = server.NewServer(options); err != nil {
		return nil, err
	}
	if s.lock, err = claim(opt.Dir); err != nil {
		return nil, err
	}
	s.nats.SetLogger(fatalLog{s.fatal}, false, false)
	s.nats.Start()
	select {
	case err = <-s.fatal:
	default:
		if !s.nats.ReadyForConnections(time.Minute) {
			err = errors.New("the NATS server did not start")
		}
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// claim keeps other servers out of dir: one that only starts there already damages the stream.
func claim(dir string) (*flock.Flock, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(dir, "lock"))
	locked, err := lock.TryLock()
	if err == nil && !locked {
		err = fmt.Errorf("another hub is using %s", dir)
	}
	return lock, err
}

// apply sets where and how the server listens.
func (opt ServerOptions) apply(options *server.Options) error {
	host, port, err := net.SplitHostPort(opt.Listen)
	if err != nil {
		return err
	}
	if host == "" || host == "localhost" {
		host = "127.0.0.1"
	}
	if err := token.Check(opt.Token); err != nil && opt.ClientCA == "" && !net.ParseIP(host).IsLoopback() {
		return fmt.Errorf("%w, so %w", ErrOpenAccess, err)
	}
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil {
		return &net.AddrError{Err: "bad port", Addr: opt.Listen}
	}
	if options.Host, options.Port = host, int(number); number == 0 {
		options.Port = server.RANDOM_PORT
	}
	if opt.Cert != "" || opt.Key != "" || opt.ClientCA != "" {
		options.TLSVerify, options.TLSTimeout = opt.ClientCA != "", 5
		options.TLSConfig, err = server.GenTLSConfig(&server.TLSConfigOpts{
			CertFile: opt.Cert, KeyFile: opt.Key, CaFile: opt.ClientCA, Verify: options.TLSVerify,
		})
		if err == nil && len(options.TLSConfig.Certificates) == 0 {
			err = errors.New("TLS needs the server's certificate and key")
		}
	}
	return err
}

// URL returns the address for sensors.
func (s *Server) URL() string { return s.nats.ClientURL() }

// Connect returns the hub's own connection.
func (s *Server) Connect() (*nats.Conn, error) {
	return Link{Token: s.secret}.connect("hub", nats.InProcessServer(s.nats), nats.CustomInboxPrefix(hubInbox))
}

// Failed delivers the reason when the server can take no more events until it is started anew.
func (s *Server) Failed() <-chan error { return s.fatal }

// Close stops the server.
func (s *Server) Close() {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
	_ = s.lock.Unlock() // the lock ends with the process anyway
}

// gate lets a sensor publish its events and do nothing else.
type gate struct{ *Server }

func (g gate) Check(c server.ClientAuthentication) bool {
	has := func(secret string) bool {
		return subtle.ConstantTimeCompare([]byte(c.GetOpts().Token), []byte(secret)) == 1
	}
	if has(g.secret) {
		return true
	}
	if g.token != "" && !has(g.token) {
		if g.say != nil {
			g.refusals.Do(func() {
				g.say(fmt.Sprintf("Sensor %.64q at %s was refused: its token is wrong or missing.", c.GetOpts().Name, c.RemoteAddress()))
			})
		}
		return false
	}
	c.RegisterUser(&server.User{Permissions: &server.Permissions{
		Publish:   &server.SubjectPermission{Allow: []string{eventSubject + "*", beatSubject + "*"}},
		Subscribe: &server.SubjectPermission{Allow: []string{nats.InboxPrefix + ">"}},
	}})
	return true
}

// fatalLog keeps the reason why the server could not start or go on, and drops the rest of its log.
type fatalLog struct{ reason chan<- error }

func (l fatalLog) Fatalf(format string, args ...any) {
	select {
	case l.reason <- fmt.Errorf(format, args...):
	default:
	}
}

// Errorf picks out the failures to write, after which the stream stays shut. Only the log tells of them.
func (l fatalLog) Errorf(format string, args ...any) {
	if strings.Contains(strings.ToLower(format), "critical write error") || strings.Contains(format, "will be DISABLED") {
		l.Fatalf(format, args...)
	}
}

func (fatalLog) Noticef(string, ...any) {}
func (fatalLog) Warnf(string, ...any)   {}
func (fatalLog) Debugf(string, ...any)  {}
func (fatalLog) Tracef(string, ...any)  {}
