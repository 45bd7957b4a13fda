/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Within this driver -EIO means that the chip is in an unknown state, and that
 * km_recover() must come before any other access.
 *
 * A tunnel request is a reader's READ or WRITE that the chip passes to the host. The
 * chip's timer QWT limits the time to fetch it with QUERY, and AWT the time to ANSWER it.
 * The tunnel's owner is the open file that receives the requests.
 */
#ifndef _KM63Y1221_H
#define _KM63Y1221_H

#include <linux/bitfield.h>
#include <linux/completion.h>
#include <linux/i2c.h>
#include <linux/kref.h>
#include <linux/miscdevice.h>
#include <linux/mutex.h>
#include <linux/wait.h>
#include <linux/workqueue.h>
#include <nfcfe/bus.h>
#include <nfcfe/compat.h>
#include <uapi/linux/km63y1221.h>

#include "regs.h"

#define KM_RF_EVENTS	(KM63Y1221_EVENT_FIELD | KM63Y1221_EVENT_RF_REPLY | \
			 KM63Y1221_EVENT_RF_READ | KM63Y1221_EVENT_RF_WRITE)
#define KM_REQUESTS	(KM63Y1221_EVENT_TUNNEL_READ | KM63Y1221_EVENT_TUNNEL_WRITE)
#define KM_ALL_EVENTS	(KM_RF_EVENTS | KM63Y1221_EVENT_LOST | KM_REQUESTS)

/*
 * A place is an I2C address at which the chip may be. During a change there can be three:
 * the old one, the new one, and the default, to which a rejected configuration sends it.
 */
#define KM_PLACES	3
#define KM_REG_UNKNOWN	(-1)

enum km_state {
	KM_STARTING,
	KM_RUNNING,
	KM_DEAD,	/* recovery has failed or was cut short, and will be tried again */
	KM_SUSPENDED,
	KM_GONE,
};

enum km_rf {
	KM_RF_AS_CONFIGURED,
	KM_RF_ON,
	KM_RF_OFF,
};

/* What the chip took from its system area at the last reset. Times are nominal. */
struct km_settings {
	u8 bad;			/* KM63Y1221_STATE_BAD_* */
	u8 events;
	u8 protocols;
	bool rf_enabled;
	bool signals_all;	/* NIRQ follows each command, not just READ and WRITE */
	u32 host_read_only;
	u32 query_us;
	u32 answer_us;
	u32 response_us;
};

struct km_nirq {
	int irq;		/* 0 without the wire */
	struct completion fell;
	bool pending;		/* NIRQ fell, and stays masked until a read has released it */
	ktime_t time;
	unsigned int count;
	bool missed;		/* an interrupt failed to come, and none has come since */
	bool muted;		/* too many interrupts came for nothing */
	unsigned int idle_run;
	ktime_t last_idle;
};

struct km_tunnel {
	struct km_file *owner;	/* changed under files_lock alone */
	bool open;		/* the owner has a request */
	bool timing;		/* QWT or AWT may be running */
	u32 sequence;
	u8 answer_len;
	ktime_t deadline;	/* for the owner's answer */
	ktime_t safe_until;	/* AWT may expire from here... */
	ktime_t expired;	/* ...to here */
	ktime_t keep_off_until;	/* a timer may expire before this, so the bus must rest */
};

struct km_nfc {
	struct nfc_dev *dev;
	struct delayed_work activation;
	struct delayed_work rfkill;
	u32 listening;		/* the protocols of the poll */
	unsigned long last_activity;
	bool activated;
};

struct km_counters {
	u32 faults, recoveries, resets, power_cycles;
	u32 rf_busy, rf_stops;
	u32 irq_lost, irq_spurious, irq_storms;
	u32 tunnel_requests, tunnel_late, erratum_waits;
};

struct km {
	struct device *dev;
	struct kref ref;
	struct regulator *supply;
	struct miscdevice misc;
	char name[24];

	/* One km_run() at a time. Taken before @lock, and kept while it waits for the tunnel. */
	struct mutex run_lock;
	/* Protects the bus, and with it the status byte, and all fields down to @files_lock. */
	struct mutex lock;
	enum km_state state;
	struct i2c_client *client;		/* one of @places */
	struct i2c_client *places[KM_PLACES];	/* the first is the device itself */
	struct nfcfe_i2c_limits limits;
	ktime_t last_stop;
	ktime_t patience;	/* km_run() refuses tunnel requests that last beyond this */
	bool powered;
	bool wakes;
	bool told_fault, told_dead, told_irq;

	struct km_settings settings;
	enum km_rf rf;
	bool blocked;		/* by rfkill */
	bool held;		/* RF is stopped until km_run() ends */
	u8 masked_events;
	int reg;		/* as after the last WREG, or KM_REG_UNKNOWN */

	struct km_nirq nirq;
	struct km_tunnel tunnel;
	struct km_nfc nfc;
	struct km_counters count;
	struct hrtimer timer;
	struct work_struct tick;
	ktime_t last_tick;
	ktime_t last_check;

	/* The open files, and what waits to be read from each. */
	spinlock_t files_lock;
	struct list_head files;
	wait_queue_head_t wait;
};

/* The chip's timers are up to 33% off (datasheet 3.3.1). */
static inline u32 km_shortest(u32 us)
{
	return us - us / 3;
}

static inline u32 km_longest(u32 us)
{
	return us + us / 3 + USEC_PER_MSEC;
}

/* Leaves a quarter of the shortest AWT for the driver's own refusal. */
static inline u32 km_answer_time(const struct km *km)
{
	return km->settings.answer_us / 2;
}

static inline bool km_is_request(int code)
{
	return code == KM_TUNNEL_READ || code == KM_TUNNEL_WRITE;
}

static inline bool km_nirq_pending(const struct km *km)
{
	return !km->nirq.muted && READ_ONCE(km->nirq.pending);
}

static inline bool km_is_polled(const struct km *km)
{
	return !km->nirq.irq || km->nirq.missed || km->nirq.muted;
}

static inline bool km_is_stopped(const struct km *km)
{
	return km->reg != KM_REG_UNKNOWN && km->reg & KM_REG_RF_STOP;
}

/* core.c */
void km_put(struct km *km);
void km_unlock(struct km *km);
int km_run(struct km *km, int (*operation)(struct km *km, void *arg), void *arg);

/* io.c */
void km_sleep_until(ktime_t time);
bool km_keep_off(struct km *km, ktime_t until);
int km_status(struct km *km);
int km_command(struct km *km, const u8 *command, size_t len, u8 *response, size_t response_len);
int km_find(struct km *km);

/* irq.c */
void km_irq_init(struct km *km);
int km_irq_request(struct km *km, int irq);
void km_irq_rearm(struct km *km);
void km_irq_missed(struct km *km);
int km_service(struct km *km);
void km_schedule(struct km *km);
void km_reschedule(struct km *km);

/* tunnel.c */
bool km_keep_clear(struct km *km, ktime_t since);
int km_tunnel_query(struct km *km, enum km_code code);
int km_tunnel_answer(struct km *km, const struct km63y1221_answer *answer);
int km_tunnel_refuse(struct km *km);
int km_tunnel_wait(struct km *km);
void km_tunnel_close(struct km *km);

/* control.c */
int km_wait_idle(struct km *km);
int km_read_reg(struct km *km);
bool km_rf_wanted(const struct km *km);
int km_apply(struct km *km);
int km_hold(struct km *km);
int km_reset(struct km *km);
int km_start(struct km *km);
int km_set_rf(struct km *km, bool on);

/* power.c */
extern const struct dev_pm_ops km_pm_ops;
int km_power_init(struct km *km);
int km_recover(struct km *km);
int km_revive(struct km *km);
int km_check(struct km *km, int ret);

/* memory.c */
int km_read(struct km *km, unsigned int address, u8 *data, size_t len);
int km_write(struct km *km, unsigned int address, const u8 *data, size_t len);
int km_nvmem_register(struct km *km, int id);

/* config.c */
void km_decode(struct km *km, const struct km63y1221_config *config, u8 bad);
int km_read_config(struct km *km, void *config);
int km_change_config(struct km *km, struct km63y1221_change *change);
struct i2c_client *km_place_at(const struct km *km, u8 address);
void km_leave_places(struct km *km, const struct i2c_client *keep);

/* chardev.c */
struct km *km_of_file(struct file *filp);
int km_subscribe(struct file *filp, u32 events);
void km_post_events(struct km *km, u32 events);
bool km_post_request(struct km *km, const struct km63y1221_event *request);
void km_withdraw_request(struct km *km);
int km_chardev_register(struct km *km, int id);

/* ioctl.c */
long km_ioctl(struct file *filp, unsigned int cmd, unsigned long arg);

/* nfc.c */
int km_nfc_allocate(struct km *km);
int km_nfc_register(struct km *km);
void km_nfc_activity(struct km *km);

/* sysfs.c */
extern const struct attribute_group *km_groups[];
int km_debugfs_register(struct km *km, struct dentry *root);

#endif /* _KM63Y1221_H */
