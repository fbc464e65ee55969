// A REP socket of the real libzmq, as srsENB uses, on a loopback port that it prints.
// Its replies, short and long by turns, hold floats that count up in bytes.
#include <stdint.h>
#include <stdio.h>
#include <zmq.h>

int main(void) {
	void *socket = zmq_socket(zmq_ctx_new(), ZMQ_REP);
	char address[256], request;
	size_t size = sizeof address;
	if (zmq_bind(socket, "tcp://127.0.0.1:*") != 0 || zmq_getsockopt(socket, ZMQ_LAST_ENDPOINT, address, &size) != 0)
		return 1;
	puts(address);
	fflush(stdout);
	float reply[3840];
	for (int n = 0, count = 6; zmq_recv(socket, &request, 1, 0) == 1; count = count == 6 ? 3840 : 6) {
		for (int i = 0; i < count; i++)
			reply[i] = (int8_t)n++;
		zmq_send(socket, reply, count * sizeof *reply, 0);
	}
	return 1;
}
