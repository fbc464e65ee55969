package fleet

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/x509"
	"encoding/pem"
	"net"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/nats-io/jwt/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nkeys"
)

func save(t *testing.T, data []byte) string {
	path := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(path, data, 0o600))
	return path
}

// selfSigned returns the files of a certificate for loopback, which is its own authority.
func selfSigned(t *testing.T) (cert, key string) {
	public, private, err := ed25519.GenerateKey(nil)
	check(t, err)
	template := &x509.Certificate{
		NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, IsCA: true, BasicConstraintsValid: true,
	}
	certDER, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	check(t, err)
	keyDER, err := x509.MarshalPKCS8PrivateKey(private)
	check(t, err)
	return save(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certDER})),
		save(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: keyDER}))
}

func TestTLSWithClientCertificates(t *testing.T) {
	hubCert, hubKey := selfSigned(t)
	cert, key := selfSigned(t)
	url, shown := startHub(t, ServerOptions{Cert: hubCert, Key: hubKey, ClientCA: cert})
	for name, link := range map[string]Link{"anonymous": {URL: url, CA: hubCert}, "distrustful": {URL: url, CA: cert, Cert: cert, Key: key}} {
		if connect(t, link, name).send(t.Context(), record(1)) == nil {
			t.Errorf("the %s sensor got through", name)
		}
	}
	check(t, connect(t, Link{URL: url, CA: hubCert, Cert: cert, Key: key}, "north").send(t.Context(), record(2)))
	if e := <-shown; e.Head().Sensor != "north" {
		t.Errorf("got %+v", e)
	}
}

func TestCredentialsFile(t *testing.T) {
	identity := func(create func() (nkeys.KeyPair, error)) (nkeys.KeyPair, string) {
		pair, err := create()
		check(t, err)
		public, err := pair.PublicKey()
		check(t, err)
		return pair, public
	}
	sign := func(claims jwt.Claims, with nkeys.KeyPair) string {
		token, err := claims.Encode(with)
		check(t, err)
		return token
	}
	operator, operatorID := identity(nkeys.CreateOperator)
	_, systemID := identity(nkeys.CreateAccount)
	account, accountID := identity(nkeys.CreateAccount)
	user, userID := identity(nkeys.CreateUser)

	claims, resolver := jwt.NewAccountClaims(accountID), new(server.MemAccResolver)
	claims.Limits.DiskStorage = jwt.NoLimit
	check(t, resolver.Store(accountID, sign(claims, operator)))
	check(t, resolver.Store(systemID, sign(jwt.NewAccountClaims(systemID), operator)))
	s, err := server.NewServer(&server.Options{
		Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, StoreDir: t.TempDir(), NoSigs: true,
		JetStreamMaxStore: 2 * maxStreamBytes, TrustedKeys: []string{operatorID}, AccountResolver: resolver, SystemAccount: systemID,
	})
	check(t, err)
	s.Start()
	t.Cleanup(s.Shutdown)
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("the server did not start")
	}

	seed, err := user.Seed()
	check(t, err)
	credentials, err := jwt.FormatUserConfig(sign(jwt.NewUserClaims(userID), account), seed)
	check(t, err)
	link := Link{URL: s.ClientURL(), Credentials: save(t, credentials)}
	conn, err := Join(link)
	check(t, err)
	t.Cleanup(conn.Close)
	shown := runHub(t, conn)
	if connect(t, Link{URL: link.URL}, "stranger").send(t.Context(), record(1)) == nil {
		t.Error("a sensor without credentials got through")
	}
	check(t, connect(t, link, "north").send(t.Context(), record(2)))
	if e := <-shown; e.Head().Sensor != "north" {
		t.Errorf("got %+v", e)
	}
}
