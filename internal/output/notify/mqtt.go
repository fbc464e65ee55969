package notify

import (
	"cmp"
	"context"
	"crypto/rand"
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"net/url"
	"strings"
	"time"

	"github.com/eclipse/paho.golang/packets"
	"github.com/eclipse/paho.golang/paho"
)

const (
	mqttTimeout  = 15 * time.Second
	defaultTopic = "lte-warnmon"
)

// newMQTT publishes each sentence at least once (QoS 1), over a connection of its own: they are too rare to keep one up.
func newMQTT(u *url.URL) (func(context.Context, notice) error, error) {
	topic := cmp.Or(strings.TrimPrefix(u.Path, "/"), defaultTopic)
	if strings.ContainsAny(topic, "+#\x00") || strings.HasSuffix(u.Path, "/") && len(u.Path) > 1 || u.Fragment != "" {
		return nil, errors.New("an MQTT topic to publish to has no + or #, and does not end in /")
	}
	dial, port := new(net.Dialer).DialContext, "1883"
	if u.Scheme == "mqtts" {
		dial, port = new(tls.Dialer).DialContext, "8883"
	}
	return func(ctx context.Context, n notice) error {
		ctx, cancel := context.WithTimeout(ctx, mqttTimeout)
		defer cancel()
		conn, err := dial(ctx, "tcp", net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), port)))
		if err != nil {
			return err
		}
		context.AfterFunc(ctx, func() { _ = conn.Close() })
		return publish(ctx, conn, u.User, &paho.Publish{Topic: topic, QoS: 1, Payload: []byte(n.sentence)})
	}, nil
}

func publish(ctx context.Context, conn net.Conn, user *url.Userinfo, message *paho.Publish) error {
	client := paho.NewClient(paho.ClientConfig{Conn: packets.NewThreadSafeConn(conn)})
	password, hasPassword := user.Password()
	answer, err := client.Connect(ctx, &paho.Connect{
		ClientID: "warnmon" + rand.Text()[:16], CleanStart: true, // every broker takes 23 letters and digits
		Username: user.Username(), UsernameFlag: user != nil, Password: []byte(password), PasswordFlag: hasPassword,
	})
	if err != nil && answer != nil {
		reason, _, _ := strings.Cut((&packets.Connack{ReasonCode: answer.ReasonCode}).Reason(), " - ")
		return fmt.Errorf("the broker refused the connection, with code %#x: %s", answer.ReasonCode, reason)
	} else if err != nil {
		return err
	}
	defer func() { _ = client.Disconnect(&paho.Disconnect{}) }() // the message is acknowledged by then, or goes again
	_, err = client.Publish(ctx, message)
	return err
}
