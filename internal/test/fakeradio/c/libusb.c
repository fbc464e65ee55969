// Stands in for libusb under the real libhackrf, with HackRFs on its bus. A process may claim one.
#include "firmware.h"

#include <libusb-1.0/libusb.h>
#include <sys/file.h>

enum { MAX_RADIOS = 8, MAX_TRANSFERS = 16, VENDOR = 0x1d50, PRODUCT = 0x6089, DEVICE_BUFFER = 32768 };

struct libusb_device {
	int claim; // a file that is locked against other processes, or 0
};
static libusb_device bus[MAX_RADIOS]; // a handle is its device's address

static struct {
	pthread_mutex_t lock;
	struct libusb_transfer *transfers[MAX_TRANSFERS]; // submitted, oldest first
	int count;
} events = {PTHREAD_MUTEX_INITIALIZER};

static int attached(void) { return commanded("unplugged") ? 0 : fmax(1, commanded_number("radios")); }

int libusb_init(libusb_context **context) {
	*context = (libusb_context *)bus;
	return 0;
}

void libusb_exit(libusb_context *context) {}

const char *libusb_strerror(int code) { return code == LIBUSB_ERROR_BUSY ? "Resource busy" : "No such device"; }

ssize_t libusb_get_device_list(libusb_context *context, libusb_device ***list) {
	int count = attached();
	*list = calloc(count + 1, sizeof **list);
	for (int i = 0; i < count; i++)
		(*list)[i] = &bus[i];
	return count;
}

void libusb_free_device_list(libusb_device **list, int unref) { free(list); }

int libusb_get_device_descriptor(libusb_device *d, struct libusb_device_descriptor *out) {
	*out = (struct libusb_device_descriptor){.idVendor = VENDOR, .idProduct = PRODUCT, .bcdDevice = USB_API, .iSerialNumber = 4};
	return 0;
}

int libusb_open(libusb_device *d, libusb_device_handle **h) {
	if (commanded("forbidden"))
		return LIBUSB_ERROR_ACCESS;
	*h = (libusb_device_handle *)d;
	return 0;
}

libusb_device_handle *libusb_open_device_with_vid_pid(libusb_context *context, uint16_t vendor, uint16_t product) {
	libusb_device_handle *h = NULL;
	if (vendor == VENDOR && product == PRODUCT && attached())
		libusb_open(bus, &h);
	return h;
}

void libusb_close(libusb_device_handle *h) {}

libusb_device *libusb_get_device(libusb_device_handle *h) { return (libusb_device *)h; }

int libusb_get_string_descriptor_ascii(libusb_device_handle *h, uint8_t index, unsigned char *out, int size) {
	return snprintf((char *)out, size, "0000000000000000a06063c8234e925%x", 15 - (int)(libusb_get_device(h) - bus));
}

int libusb_get_configuration(libusb_device_handle *h, int *configuration) {
	*configuration = 1;
	return 0;
}

int libusb_get_active_config_descriptor(libusb_device *d, struct libusb_config_descriptor **out) {
	static struct libusb_config_descriptor config = {.bNumInterfaces = 1};
	*out = &config;
	return 0;
}

void libusb_free_config_descriptor(struct libusb_config_descriptor *config) {}
int libusb_set_configuration(libusb_device_handle *h, int configuration) { return 0; }
int libusb_kernel_driver_active(libusb_device_handle *h, int interface) { return 0; }
int libusb_detach_kernel_driver(libusb_device_handle *h, int interface) { return 0; }

int libusb_claim_interface(libusb_device_handle *h, int interface) {
	libusb_device *d = libusb_get_device(h);
	char name[32];
	snprintf(name, sizeof name, "claim%d", (int)(d - bus));
	d->claim = open(beside(name), O_CREAT | O_RDWR, 0600);
	if (flock(d->claim, LOCK_EX | LOCK_NB) != 0) {
		close(d->claim);
		return LIBUSB_ERROR_BUSY;
	}
	return air_open(40) ? 0 : LIBUSB_ERROR_NO_DEVICE;
}

int libusb_release_interface(libusb_device_handle *h, int interface) {
	note("close\n");
	return close(libusb_get_device(h)->claim);
}

int libusb_control_transfer(libusb_device_handle *h, uint8_t type, uint8_t request, uint16_t value, uint16_t index,
                            unsigned char *data, uint16_t length, unsigned timeout) {
	return air_gone() ? LIBUSB_ERROR_NO_DEVICE : firmware_request(request, value, index, data, length);
}

int libusb_bulk_transfer(libusb_device_handle *h, unsigned char endpoint, unsigned char *data, int length, int *done, unsigned timeout) {
	note("violation a bulk transfer is not for receiving\n");
	return LIBUSB_ERROR_PIPE;
}

struct libusb_transfer *libusb_alloc_transfer(int packets) { return calloc(1, sizeof(struct libusb_transfer)); }

void libusb_free_transfer(struct libusb_transfer *t) { free(t); }

int libusb_submit_transfer(struct libusb_transfer *t) {
	REQUIRE(t->endpoint == (LIBUSB_ENDPOINT_IN | 1), LIBUSB_ERROR_PIPE);
	pthread_mutex_lock(&events.lock);
	t->status = LIBUSB_TRANSFER_COMPLETED;
	events.transfers[events.count++] = t;
	pthread_mutex_unlock(&events.lock);
	return 0;
}

int libusb_cancel_transfer(struct libusb_transfer *t) {
	pthread_mutex_lock(&events.lock);
	t->status = LIBUSB_TRANSFER_CANCELLED;
	pthread_mutex_unlock(&events.lock);
	return 0;
}

void libusb_interrupt_event_handler(libusb_context *context) {}

// libusb_handle_events_timeout completes the oldest transfer, or returns early, as it may.
int libusb_handle_events_timeout(libusb_context *context, struct timeval *timeout) {
	const double idle = 0.002;
	pthread_mutex_lock(&events.lock);
	struct libusb_transfer *t = events.count > 0 ? events.transfers[0] : NULL;
	bool cancelled = t && t->status == LIBUSB_TRANSFER_CANCELLED;
	pthread_mutex_unlock(&events.lock);
	if (!t) {
		pause_for(idle);
		return 0;
	}
	t->actual_length = 0;
	if (air_gone()) {
		t->status = LIBUSB_TRANSFER_NO_DEVICE;
	} else if (!cancelled) {
		firmware_begin((4 * t->length + DEVICE_BUFFER) / 2); // libhackrf keeps four transfers submitted
		if (air_stalled(idle) || !air.streaming)
			return 0;
		firmware_receive(t->buffer, t->actual_length = t->length);
	}
	pthread_mutex_lock(&events.lock);
	memmove(events.transfers, events.transfers + 1, --events.count * sizeof *events.transfers);
	pthread_mutex_unlock(&events.lock);
	t->callback(t);
	pthread_mutex_lock(&air_lock);
	air.in_hand = 0;
	pthread_mutex_unlock(&air_lock);
	return 0;
}
