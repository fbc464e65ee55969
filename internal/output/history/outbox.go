package history

// An Outbox is the records that one destination has yet to get. Its place is
// stored, so it outlasts the program. Its methods are for one goroutine.
type Outbox struct {
	db     *DB
	name   string
	filter Filter
}

// Outbox opens the outbox of that name, for events of these kinds or else all.
// A new one starts with the records already stored only if past is set.
func (db *DB) Outbox(name string, kinds []string, past bool) (*Outbox, error) {
	o := &Outbox{db, name, Filter{Kinds: kinds}}
	_, err := db.sql.Exec(`INSERT OR IGNORE INTO outboxes
		VALUES (?, iif(?, 0, (SELECT ifnull(max(id), 0) FROM events)))`, name, past)
	if err == nil {
		err = db.sql.QueryRow("SELECT sent_id FROM outboxes WHERE name = ?", name).Scan(&o.filter.afterID)
	}
	return o, db.named(err)
}

// Next returns up to n of the oldest unsent records.
func (o *Outbox) Next(n int) (records []Record, err error) {
	o.filter.first = n
	err = o.db.Each(o.filter, func(r Record) error {
		records = append(records, r)
		return nil
	})
	return records, err
}

// Sent notes that r and all before it have arrived. Even if storing that
// fails, Next does not return them again.
func (o *Outbox) Sent(r Record) error {
	o.filter.afterID = r.ID
	_, err := o.db.sql.Exec("UPDATE outboxes SET sent_id = ? WHERE name = ?", r.ID, o.name)
	return o.db.named(err)
}

// Len returns how many records are unsent.
func (o *Outbox) Len() (n int, err error) {
	c := o.filter.conditions()
	err = o.db.sql.QueryRow("SELECT count(*) FROM events WHERE "+c.text, c.args...).Scan(&n)
	return n, o.db.named(err)
}
