package fleet

import (
	"crypto/rand"
	"crypto/subtle"
	"errors"
	"fmt"
	"net"
	"strconv"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
)

// hubInbox keeps the hub's replies apart from those that sensors may subscribe to.
const hubInbox = "_HUB"

// ErrOpenAccess refuses a server that anyone could reach and use.
var ErrOpenAccess = errors.New("listening beyond loopback needs authentication")

// ServerOptions configure the embedded NATS server.
type ServerOptions struct {
	Listen    string // HOST:PORT; loopback if HOST is empty
	Dir       string // for the stream
	Token     string
	Cert, Key string // PEM files that turn TLS on
	ClientCA  string // a PEM file; sensors must then show a certificate that it signed
}

// A Server is a NATS server within the hub.
type Server struct {
	nats          *server.Server
	token, secret string // the sensors', and the hub's own
	fatal         chan string
}

// Serve starts a server, and returns once it listens.
func Serve(opt ServerOptions) (*Server, error) {
	s := &Server{token: opt.Token, secret: rand.Text(), fatal: make(chan string, 1)}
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
	s.nats.SetLogger(fatalLog{s.fatal}, false, false)
	s.nats.Start()
	select {
	case reason := <-s.fatal:
		err = errors.New(reason)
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

// apply sets where and how the server listens.
func (opt ServerOptions) apply(options *server.Options) error {
	host, port, err := net.SplitHostPort(opt.Listen)
	if err != nil {
		return err
	}
	if host == "" || host == "localhost" {
		host = "127.0.0.1"
	}
	if !net.ParseIP(host).IsLoopback() && opt.Token == "" && opt.ClientCA == "" {
		return ErrOpenAccess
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

// Close stops the server.
func (s *Server) Close() {
	s.nats.Shutdown()
	s.nats.WaitForShutdown()
}

// gate lets a sensor publish its events and do nothing else.
type gate struct{ *Server }

func (g gate) Check(c server.ClientAuthentication) bool {
	has := func(token string) bool {
		return subtle.ConstantTimeCompare([]byte(c.GetOpts().Token), []byte(token)) == 1
	}
	if has(g.secret) {
		return true
	}
	if g.token != "" && !has(g.token) {
		return false
	}
	c.RegisterUser(&server.User{Permissions: &server.Permissions{
		Publish:   &server.SubjectPermission{Allow: []string{eventSubject + "*", beatSubject + "*"}},
		Subscribe: &server.SubjectPermission{Allow: []string{nats.InboxPrefix + ">"}},
	}})
	return true
}

// fatalLog keeps the reason why the server could not start, and drops the rest of its log.
type fatalLog struct{ reason chan<- string }

func (l fatalLog) Fatalf(format string, args ...any) {
	select {
	case l.reason <- fmt.Sprintf(format, args...):
	default:
	}
}

func (fatalLog) Noticef(string, ...any) {}
func (fatalLog) Warnf(string, ...any)   {}
func (fatalLog) Errorf(string, ...any)  {}
func (fatalLog) Debugf(string, ...any)  {}
func (fatalLog) Tracef(string, ...any)  {}
