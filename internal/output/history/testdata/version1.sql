-- A history of schema version 1. Every later version must open it whole: never edit this file.
PRAGMA application_id = 1280591191;
PRAGMA user_version = 1;
CREATE TABLE events (
	id INTEGER PRIMARY KEY AUTOINCREMENT, uid TEXT NOT NULL UNIQUE, time_us INTEGER NOT NULL,
	event TEXT NOT NULL, sensor TEXT NOT NULL, pci INTEGER, message_id INTEGER, json TEXT NOT NULL
);
CREATE INDEX events_by_time ON events (time_us);
CREATE TABLE outboxes (name TEXT PRIMARY KEY, sent_id INTEGER NOT NULL);
INSERT INTO events VALUES
(1, 'A', 1772366400000000, 'cell', '', 17, NULL, '{"event":"cell","t":0,"pci":17,"duplex":"fdd","cp":"normal","ports":1,"prb":6,"sfn":3,"snr_db":12.5,"mirrored":false,"offset_hz":-120}'),
(2, 'B', 1772366401000000, 'warning', '', 17, 4380, '{"event":"warning","t":1,"pci":17,"sib":12,"message_id":4380,"serial":16384,"segments":1,"scope":"plmn","message_code":0,"update":0,"category":"monthly-test","text":"TEST ONLY","language":"en","dcs":1,"areas":[{"circle":[50,4],"radius_m":1500}]}'),
(3, 'north_C', 1772366402000000, 'finding', 'north', 18, 4380, '{"event":"finding","t":2,"time":"2026-03-01T12:00:02Z","pci":18,"sensor":"north","rule":"not-paged","detail":"No paging flag was set.","clause":"TS 36.331 5.2.1.5","message_id":4380,"serial":16384}');
INSERT INTO outboxes VALUES ('webhook', 2);
