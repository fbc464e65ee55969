// Package browser drives headless Chromium for the tests of the page.
package browser

import (
	"context"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"github.com/lte-warnmon/lte-warnmon/internal/test/need"
)

const (
	patience = 3 * time.Minute
	// shotsVariable names a directory for screenshots. Without it none is taken.
	shotsVariable = "LTE_WARNMON_SCREENSHOTS"
)

// A Tab is a browser with one page. An uncaught exception in it fails the test.
type Tab struct {
	t   *testing.T
	ctx context.Context
}

// Open starts Chromium, or skips the test if there is none.
func Open(t *testing.T) *Tab {
	t.Helper()
	if testing.Short() {
		t.Skip("Chromium takes long")
	}
	path := need.Program(t, "chromium")
	options := []chromedp.ExecAllocatorOption{chromedp.ExecPath(path), chromedp.Flag("no-sandbox", os.Geteuid() == 0)}
	for _, flag := range []string{
		"headless", "disable-gpu", "disable-quic", "no-first-run", "hide-scrollbars",
		"disable-background-networking", "disable-component-update", "disable-sync",
	} {
		options = append(options, chromedp.Flag(flag, true))
	}
	ctx, expire := context.WithTimeout(context.Background(), patience)
	ctx, release := chromedp.NewExecAllocator(ctx, options...) // it makes a fresh profile
	ctx, quit := chromedp.NewContext(ctx)
	tab := &Tab{t, ctx}
	t.Cleanup(func() { quit(); release(); expire() })
	tab.Resize(1280, 800)
	console, done := chromedp.Console(ctx), make(chan struct{})
	t.Cleanup(func() { quit(); <-done })
	go func() {
		defer close(done)
		for message, err := range console {
			if err == nil && message.Type == chromedp.ConsoleException {
				t.Error("the page threw:", message.Text)
			}
		}
	}()
	return tab
}

func (tab *Tab) do(steps ...chromedp.Action[chromedp.Void]) {
	tab.t.Helper()
	if err := chromedp.Do(tab.ctx, steps...); err != nil {
		tab.t.Fatal(err)
	}
}

// Visit loads a page.
func (tab *Tab) Visit(url string) { tab.do(chromedp.Navigate(url)) }

// Click clicks the first element that a CSS selector finds.
func (tab *Tab) Click(selector string) { tab.do(chromedp.Click(chromedp.CSS(selector))) }

// Type types into the first element that a CSS selector finds.
func (tab *Tab) Type(selector, text string) { tab.do(chromedp.SendKeys(chromedp.CSS(selector), text)) }

// Resize sets the size of the screen.
func (tab *Tab) Resize(width, height int64) { tab.do(chromedp.EmulateViewport(width, height)) }

// Await waits until a script's expression is true. In it, $ finds the first
// element of a CSS selector, $$ finds all, and text gives the first one's text.
func (tab *Tab) Await(condition string) {
	tab.t.Helper()
	script := `(($, $$, text) => { try { return !!(` + condition + `) } catch { return false } })(
		(s) => document.querySelector(s), (s) => [...document.querySelectorAll(s)], (s) => document.querySelector(s).textContent)`
	for deadline := time.Now().Add(patience / 3); time.Now().Before(deadline); time.Sleep(50 * time.Millisecond) {
		if met, err := chromedp.Run(tab.ctx, chromedp.Evaluate[bool](script)); err != nil {
			tab.t.Fatal(err)
		} else if met {
			return
		}
	}
	shown, _ := chromedp.Run(tab.ctx, chromedp.Evaluate[string]("document.body.innerText"))
	tab.t.Fatalf("never true: %s\nthe page shows:\n%s", condition, shown)
}

// Shoot saves a picture of the whole page, if the environment asks for pictures.
func (tab *Tab) Shoot(name string) {
	tab.t.Helper()
	dir := os.Getenv(shotsVariable)
	if dir == "" {
		return
	}
	png, err := chromedp.Run(tab.ctx, chromedp.FullScreenshot(100))
	if err == nil {
		err = os.WriteFile(filepath.Join(dir, name+".png"), png, 0o666)
	}
	if err != nil {
		tab.t.Fatal(err)
	}
}
