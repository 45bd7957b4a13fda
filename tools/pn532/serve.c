// SPDX-License-Identifier: GPL-2.0-only
/* The dialogue with the host: a command, its ACK and its response. */
#include <err.h>
#include <string.h>
#include <unistd.h>

#include "chip.h"
#include "serve.h"

/* An aborted exchange keeps the reader busy until it ends: with nfc_digital, for 500 ms. */
#define ABORT_MS	700
#define BUSY_PAUSE_US	10000

/**
 * struct server - the state of the dialogue
 * @response: the last response, for a client that asks for it again
 * @logged: the last error that this client has had logged
 * @busy_until: until then, -EBUSY may come from an exchange that we aborted, and is retried
 */
struct server {
	struct chip chip;
	struct port *port;
	struct nfcfe_buf response;
	int logged;
	int64_t busy_until;
};

const char *serve_explain(int error)
{
	switch (error) {
	case -ENODEV:
		return "no such reader; nfcfe list shows those that there are";
	case -ENOTUNIQ:
		return "there are several; name one of those that nfcfe list shows";
	default:
		return nfcfe_strerror(error);
	}
}

static int execute(struct server *server)
{
	const struct pn532_parser *frame = &server->port->parser;

	for (;;) {
		int ret;

		nfcfe_buf_free(&server->response);
		ret = chip_execute(&server->chip, frame->body, frame->len, &server->response);
		if (ret == -EINTR)
			server->busy_until = nfcfe_deadline(ABORT_MS);
		if (ret != -EBUSY || !nfcfe_time_left(server->busy_until))
			return ret;
		if (port_is_interrupted(server->port))
			return -EINTR;
		usleep(BUSY_PAUSE_US);
	}
}

static void respond(struct server *server)
{
	if (server->response.len)
		port_send(server->port, server->response.data, server->response.len);
}

static void log_error(const char *reader, int error)
{
	struct nfcfe_buf owner = {};

	if (error == -EBUSY)
		nfcfe_explain(&owner, reader, error);
	warnx("%s: %s", reader, owner.len ? nfcfe_buf_text(&owner) : serve_explain(error));
	nfcfe_buf_free(&owner);
}

static void run_command(struct server *server)
{
	struct port *port = server->port;
	int ret;

	port_send(port, NULL, 0);
	ret = execute(server);
	explicit_bzero(port->parser.body, sizeof(port->parser.body));

	if (ret && ret != -EINVAL && ret != -EINTR) {
		if (ret != server->logged)
			log_error(server->chip.name, ret);
		server->logged = ret;
		/* The next command starts afresh, with a reader that may have come back. */
		air_release(&server->chip);
	}
	if (ret) {
		nfcfe_buf_free(&server->response);
		nfcfe_buf_byte(&server->response, PN532_SYNTAX_ERROR);
	}
	/* A client that has given up would take this for the answer to its next command. */
	if (!port_is_interrupted(port))
		respond(server);
}

static int serve_client(struct server *server)
{
	int ret;

	chip_reset(&server->chip);
	server->logged = 0;
	while ((ret = port_receive(server->port)) > 0) {
		if (ret == PN532_FRAME_BODY)
			run_command(server);
		else if (ret == PN532_FRAME_NACK)
			respond(server);
	}
	air_release(&server->chip);
	nfcfe_buf_free(&server->response);
	return ret;
}

int serve(const char *reader, struct port *port)
{
	struct server server = {
		.chip = { .name = reader, .cancel_fd = port->attention },
		.port = port,
	};
	int ret;

	do {
		ret = serve_client(&server);
	} while (ret == -ECONNRESET);
	return ret == -EINTR ? 0 : ret;
}
