package notify

import (
	"fmt"
	"strings"

	"github.com/lte-warnmon/lte-warnmon/event"
	"github.com/lte-warnmon/lte-warnmon/internal/output/console"
	"github.com/lte-warnmon/lte-warnmon/internal/output/history"
	"github.com/lte-warnmon/lte-warnmon/internal/warning/operator"
)

// maxSentenceBytes is under the 4,096 from which ntfy makes a message an attachment.
const maxSentenceBytes = 4000

// noticeOf words a record that is news.
func noticeOf(r history.Record) notice {
	head := r.Event.Head()
	when := r.Time.UTC().Format("at 15:04:05 UTC on 2006-01-02")
	var n notice
	switch e := r.Event.(type) {
	case *event.Warning:
		n = notice{warningSentence(e, when), true}
	case *event.Radio:
		radio := strings.TrimSpace("The radio " + head.Input)
		if n.sentence = fmt.Sprintf("%s came back %s.", radio, when); e.State == "down" {
			n = notice{fmt.Sprintf("%s went down %s: %s.", radio, when, strings.TrimSuffix(e.Detail, ".")), true}
		}
	case *event.Advice:
		n = notice{e.Detail, e.Topic == history.TopicFailed}
	}
	if head.Sensor != "" {
		n.sentence = head.Sensor + ": " + n.sentence
	}
	if n.sentence = console.Line(n.sentence); len(n.sentence) > maxSentenceBytes {
		n.sentence = strings.ToValidUTF8(n.sentence[:maxSentenceBytes], "") + "…"
	}
	return n
}

func warningSentence(w *event.Warning, when string) string {
	sentence := fmt.Sprintf("%s (message %d) was heard", console.Title(w), w.MessageID)
	joint := " on "
	for _, plmn := range w.PLMNs {
		sentence, joint = sentence+joint+operator.Label(plmn), ", "
	}
	if sentence += " " + when; textOf(w) == "" {
		return sentence + "."
	}
	return sentence + ": “" + textOf(w) + "”"
}
