// SPDX-License-Identifier: GPL-2.0-only
/* The rules are those of ISO 14443-4 7.5. A card never recovers by itself: it keeps silent. */
#include "iso-dep.h"

#define I_BLOCK		0x02
#define R_ACK		0xa2
#define R_NAK		0xb2
#define S_DESELECT	0xc2
#define S_WTX		0xf2
#define PCB_NUMBER	0x01
#define PCB_CID		0x08
#define PCB_CHAINING	0x10
#define PPSS		0xd0

#define RATES_SAME	BIT(7)
#define MAX_FWI		14
/* The unit of the frame waiting time FWT and of the start-up guard time SFGT. */
#define UNIT_CYCLES	4096

static u32 frame_size(u8 code)
{
	static const u16 sizes[] = { 16, 24, 32, 40, 48, 64, 96, 128, 256, 512, 1024, 2048, 4096 };

	return sizes[min_t(u8, code, ARRAY_SIZE(sizes) - 1)];
}

bool sim_dep_rates_offered(struct sim_dep *dep, u8 dri, u8 dsi)
{
	u8 rates = dep->offer.rates;

	if ((!dri || rates & BIT(dri - 1)) && (!dsi || rates & BIT(dsi + 3)) &&
	    (dri == dsi || !(rates & RATES_SAME)))
		return true;
	sim_violation(dep->picc->card.world,
		      "%s: DRI %u and DSI %u, but it offers %02x (ISO 14443-4 5.2.4)",
		      dep->picc->card.type->name, dri, dsi, rates);
	return false;
}

void sim_dep_set_rates(struct sim_dep *dep, u8 dri, u8 dsi)
{
	sim_picc_tune(dep->picc, dep->picc->coding, SIM_106 >> dri, SIM_106 >> dsi);
	dep->rate = 106 << max_t(u8, dri, dsi);
}

void sim_dep_activate(struct sim_dep *dep, u8 fsdi, u8 cid)
{
	dep->fsd = min_t(u32, frame_size(fsdi), SIM_DEP_FRAME_MAX);
	dep->cid = dep->offer.cid ? cid : 0;
	dep->pps_allowed = dep->picc->coding == SIM_A;
	dep->block_number = 1;
	dep->phase = SIM_DEP_LISTENING;
	dep->activated = dep->picc->quiet_from;
	dep->last_len = 0;
	dep->rate = 106;
}

static bool rate_is_bad(const struct sim_dep *dep)
{
	return dep->bad_rate && dep->rate >= dep->bad_rate;
}

static void transmit(struct sim_dep *dep, const u8 *block, size_t len, u64 delay)
{
	struct sim_frame *reply = sim_picc_begin(dep->picc);

	sim_encode_checked(reply, block, len);
	if (rate_is_bad(dep))
		sim_spoil(reply);
	/* A front end has sent the ATS by itself, and the processor behind it starts only now. */
	if (dep->booted_in != dep->picc->power_ups)
		delay += dep->boot_us * SIM_US;
	dep->booted_in = dep->picc->power_ups;
	sim_picc_send(dep->picc, delay);
}

static size_t put_prologue(const struct sim_dep *dep, u8 *block, u8 pcb)
{
	block[0] = pcb | (dep->with_cid ? PCB_CID : 0);
	block[1] = dep->cid;
	return 1 + dep->with_cid;
}

/* Send a block and keep it, in case it is asked for again. */
static void send_block(struct sim_dep *dep, u8 pcb, const u8 *inf, size_t len, u64 delay)
{
	size_t prologue = put_prologue(dep, dep->last, pcb);

	if (len)
		memcpy(dep->last + prologue, inf, len);
	dep->last_len = prologue + len;
	transmit(dep, dep->last, dep->last_len, delay);
}

static void send_response_part(struct sim_dep *dep, u64 delay)
{
	size_t room = (dep->ignore_fsd ? SIM_DEP_FRAME_MAX : dep->fsd) - 1 - dep->with_cid -
		      SIM_CRC_LEN;
	size_t len;
	bool more;

	if (dep->block_size)
		room = min_t(size_t, room, dep->block_size);
	if (dep->sent == dep->len)
		dep->sent = 0;
	len = min_t(size_t, room, dep->len - dep->sent);
	more = dep->sent + len < dep->len || dep->endless_chain;
	send_block(dep, I_BLOCK | dep->block_number | (more ? PCB_CHAINING : 0),
		   dep->apdu + dep->sent, len, delay);
	dep->sent += len;
	dep->phase = more ? SIM_DEP_SENDING : SIM_DEP_LISTENING;
}

/* Work for up to @multiplier frame waiting times, then answer or ask for more. */
static void work(struct sim_dep *dep, u32 multiplier, bool linger)
{
	u64 cycles = min_t(u64, (u64)multiplier << dep->offer.fwi, 1 << MAX_FWI) * UNIT_CYCLES;
	u64 budget = div_u64(sim_cycles(cycles) * dep->wtx_percent, 100);
	u64 spent = min_t(u64, dep->work, budget), delay = linger ? budget : spent;
	u8 wtxm = dep->wtxm;

	dep->work -= spent;
	if (!dep->work && !dep->wtx_left && !dep->endless_wtx) {
		send_response_part(dep, delay);
		return;
	}
	if (dep->wtx_left)
		dep->wtx_left--;
	dep->phase = SIM_DEP_WORKING;
	send_block(dep, S_WTX, &wtxm, 1, delay);
}

static void i_block(struct sim_dep *dep, bool chaining, const u8 *inf, size_t len)
{
	if (dep->phase > SIM_DEP_RECEIVING)
		return;
	if (dep->phase == SIM_DEP_LISTENING)
		dep->len = 0;
	if (dep->len + len <= SIM_APDU_MAX)
		memcpy(dep->apdu + dep->len, inf, len);
	dep->len = min_t(size_t, dep->len + len, SIM_APDU_MAX + 1);
	dep->block_number ^= 1;

	dep->phase = chaining ? SIM_DEP_RECEIVING : SIM_DEP_LISTENING;
	if (chaining || !dep->len) {
		/* An empty command only checks that the card is there (7.5.5.1). */
		send_block(dep, (chaining ? R_ACK : I_BLOCK) | dep->block_number, NULL, 0, 0);
		return;
	}
	dep->work = dep->command_us * SIM_US;
	dep->execute(dep);
	dep->commands++;
	dep->sent = 0;
	dep->wtx_left = dep->wtx;
	work(dep, 1, false);
}

static void r_block(struct sim_dep *dep, u8 pcb)
{
	u8 ack[2];

	if ((pcb & PCB_NUMBER) == dep->block_number) {
		/* Rule 11: the card's own block number asks for the last block again. */
		if (dep->last_len)
			transmit(dep, dep->last, dep->last_len, 0);
	} else if ((pcb & ~PCB_NUMBER) == R_NAK) {
		/* Rule 12: an R(NAK) with the other block number gets an R(ACK). */
		transmit(dep, ack, put_prologue(dep, ack, R_ACK | dep->block_number), 0);
	} else if (dep->phase == SIM_DEP_SENDING) {
		/* Rules E and 13: an R(ACK) with the other block number continues the chain. */
		dep->block_number ^= 1;
		send_response_part(dep, 0);
	}
}

/* Returns false for DESELECT. */
static bool dispatch(struct sim_dep *dep, u8 pcb, const u8 *inf, size_t len)
{
	if ((pcb & ~(PCB_NUMBER | PCB_CHAINING)) == I_BLOCK) {
		i_block(dep, pcb & PCB_CHAINING, inf, len);
	} else if (((pcb & ~PCB_NUMBER) == R_ACK || (pcb & ~PCB_NUMBER) == R_NAK) && !len) {
		r_block(dep, pcb);
	} else if (pcb == S_WTX && len == 1 && inf[0] == dep->wtxm) {
		if (dep->phase == SIM_DEP_WORKING)
			work(dep, max_t(u32, dep->wtxm, 1), !dep->work);
	} else if (pcb == S_DESELECT && !len && !dep->ignore_deselect) {
		send_block(dep, S_DESELECT, NULL, 0, 0);
		return false;
	}
	return true;
}

static void pps(struct sim_dep *dep, const u8 *rx, size_t len)
{
	u8 pps1 = len == 3 ? rx[2] : 0;

	if (len < 2 || len > 3 || rx[1] != (len == 3 ? 0x11 : 0x01) || pps1 > 0x0f ||
	    !sim_dep_rates_offered(dep, pps1 & 3, pps1 >> 2))
		return;
	sim_picc_reply(dep->picc, rx, 1, 0);
	sim_dep_set_rates(dep, pps1 & 3, pps1 >> 2);
}

static bool addressed(const struct sim_dep *dep, const u8 *rx, size_t len)
{
	if (!(rx[0] & PCB_CID))
		return !dep->cid;
	return dep->offer.cid && len > 1 && rx[1] == dep->cid;
}

/* Only a PPS or an I-block shows that the reader has understood the activation. */
static void judge_sfgt(struct sim_dep *dep, const struct sim_frame *frame, u8 first)
{
	if (dep->offer.sfgi && ((first & 0xf0) == PPSS || (first & 0xe2) == I_BLOCK))
		sim_picc_guard(dep->picc, frame, dep->activated, UNIT_CYCLES << dep->offer.sfgi,
			       "SFGT (ISO 14443-4 5.2.5)");
	dep->activated = 0;
}

bool sim_dep_receive(struct sim_dep *dep, const struct sim_frame *frame, size_t len)
{
	struct sim_picc *picc = dep->picc;
	bool pps_allowed = dep->pps_allowed;
	const u8 *rx = picc->rx;
	size_t prologue;

	dep->pps_allowed = false;
	if (!len || (rate_is_bad(dep) && !dep->bad_replies))
		return true;
	judge_sfgt(dep, frame, rx[0]);
	if (pps_allowed && (rx[0] & 0xf0) == PPSS) {
		if (!dep->offer.cid || (rx[0] & 0x0f) == dep->cid)
			pps(dep, rx, len);
		return true;
	}
	if (!addressed(dep, rx, len))
		return true;
	if ((rx[0] & 0xe2) == I_BLOCK && len + SIM_CRC_LEN > frame_size(dep->offer.fsci)) {
		sim_violation(picc->card.world,
			      "%s: %zu bytes, where FSC is %u (ISO 14443-4 5.2.3)",
			      picc->card.type->name, len + SIM_CRC_LEN,
			      frame_size(dep->offer.fsci));
		return true;
	}
	dep->with_cid = rx[0] & PCB_CID;
	prologue = 1 + dep->with_cid;
	return dispatch(dep, rx[0] & ~PCB_CID, rx + prologue, len - prologue);
}
