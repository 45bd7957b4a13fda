// SPDX-License-Identifier: GPL-2.0-only
/* An SPI controller with one chip on each select. */
#include <linux/of.h>
#include <linux/platform_device.h>
#include <linux/spi/spi.h>

#include "board.h"

#define TREE_SELECTS		4
#define HZ_MIN			1000
#define HZ_MAX			125000000
/* What the SPI core leaves between transfers that toggle the select, if told nothing. */
#define CS_CHANGE_NS		10000

/* spidev binds only to parts that it lists, and this is one of them. */
#define SPIDEV_PART		"dh2228fv"
/* The mark of a board whose driver refuses a device without a device tree node. */
#define NEEDS_OF_NODE		"needs-of-node"

struct link {
	struct hwsim_board *board;
	u32 mode_at_setup;
	bool selected;
	struct sim_spi_byte byte;
	const struct spi_transfer *transfer;
};

static void set_select(struct link *link, bool selected)
{
	struct sim_chip *chip = link->board->chip;

	if (link->selected == selected)
		return;

	link->selected = selected;
	if (chip->type->spi_select)
		chip->type->spi_select(chip, selected);
}

static u32 mode_of(const struct spi_device *spi, const struct link *link)
{
	return link->board->set.spi_mode_at_setup ? link->mode_at_setup : spi->mode;
}

static void wait_delay(struct link *link, struct spi_delay *delay, struct spi_transfer *transfer)
	__must_hold(&hwsim_lock)
{
	int ns = spi_delay_to_ns(delay, transfer);

	if (ns > 0)
		hwsim_bus_wait(link->board, ns);
}

/* The chips' selects are active low. */
static void drive_select(struct spi_device *spi, struct link *link, bool active)
	__must_hold(&hwsim_lock)
{
	u32 mode = mode_of(spi, link);
	bool selected = active != !!(mode & SPI_CS_HIGH);

	if ((mode & SPI_NO_CS) || link->selected == selected)
		return;

	if (!active)
		wait_delay(link, &spi->cs_hold, NULL);
	set_select(link, selected);
	wait_delay(link, active ? &spi->cs_setup : &spi->cs_inactive, NULL);
}

static bool byte_ended(void *context, u32 index)
{
	struct link *link = context;
	struct hwsim_board *board = link->board;
	const u8 *tx = link->transfer->tx_buf;
	u8 *rx = link->transfer->rx_buf;
	u8 miso = 0;

	link->byte.mosi = tx ? tx[index] : 0;
	if (!board->set.mute)
		miso = board->chip->type->spi_byte(board->chip, &link->byte);
	link->byte.mosi_before = link->byte.mosi & 1;
	if (rx)
		rx[index] = hwsim_bus_read(board, miso, link->byte.hz);
	return true;
}

static void shift(struct spi_device *spi, struct link *link, struct spi_transfer *transfer)
	__must_hold(&hwsim_lock)
{
	const struct hwsim_settings *set = &link->board->set;
	u32 byte_ns = div_u64(8ULL * NSEC_PER_SEC, transfer->speed_hz);

	transfer->effective_speed_hz = transfer->speed_hz;
	link->transfer = transfer;
	link->byte.hz = transfer->speed_hz;
	link->byte.mode = (mode_of(spi, link) & SPI_MODE_X_MASK) ^ set->spi_wrong_mode;
	if (set->spi_mosi_idle != HWSIM_MOSI_KEPT)
		link->byte.mosi_before = set->spi_mosi_idle == HWSIM_MOSI_HIGH;
	hwsim_bus_bytes(link->board, transfer->len, byte_ns, byte_ended, link);
	wait_delay(link, &transfer->delay, transfer);
}

static void run_transfers(struct spi_message *message, struct link *link) __must_hold(&hwsim_lock)
{
	struct spi_device *spi = message->spi;
	struct spi_transfer *transfer;

	list_for_each_entry(transfer, &message->transfers, transfer_list) {
		bool last = list_is_last(&transfer->transfer_list, &message->transfers);

		hwsim_access(link->board);
		hwsim_cross_bridge(link->board);
		drive_select(spi, link, !transfer->cs_off);
		shift(spi, link, transfer);
		message->actual_length += transfer->len;
		if (last != transfer->cs_change)
			drive_select(spi, link, false);
		hwsim_cross_bridge(link->board);
		if (last || !transfer->cs_change)
			continue;
		if (transfer->cs_change_delay.value)
			wait_delay(link, &transfer->cs_change_delay, transfer);
		else
			hwsim_bus_wait(link->board, CS_CHANGE_NS);
	}
}

static int run_message(struct spi_message *message, struct link *link)
{
	struct hwsim_board *board = link->board;
	enum hwsim_outcome outcome;

	hwsim_enter(board->site);
	hwsim_access(board);
	hwsim_bus_wait(board, board->set.message_ns);
	outcome = hwsim_message(board);
	if (outcome != HWSIM_FAILS_EARLY)
		run_transfers(message, link);
	if (outcome != HWSIM_SUCCEEDS)
		drive_select(message->spi, link, false);
	hwsim_leave(board->site);
	return outcome == HWSIM_SUCCEEDS ? 0 : -EIO;
}

static struct hwsim_board *own_board(struct spi_controller *controller)
{
	return *(struct hwsim_board **)spi_controller_get_devdata(controller);
}

static size_t max_transfer_size(struct spi_device *spi)
{
	struct hwsim_board *board = own_board(spi->controller);

	return board && board->set.spi_max_transfer ? board->set.spi_max_transfer : SIZE_MAX;
}

static size_t max_message_size(struct spi_device *spi)
{
	struct hwsim_board *board = own_board(spi->controller);

	return board && board->set.spi_max_message ? board->set.spi_max_message : SIZE_MAX;
}

static bool fits(const struct spi_message *message)
{
	struct spi_transfer *transfer;

	list_for_each_entry(transfer, &message->transfers, transfer_list)
		if (transfer->len > max_transfer_size(message->spi))
			return false;
	return message->frame_length <= max_message_size(message->spi);
}

static int transfer_one_message(struct spi_controller *controller, struct spi_message *message)
{
	struct link *link = spi_get_ctldata(message->spi);

	if (!link)
		message->status = -ENODEV;
	else
		message->status = fits(message) ? run_message(message, link) : -EMSGSIZE;
	spi_finalize_current_message(controller);
	return 0;
}

static struct hwsim_board *board_of(struct spi_device *spi)
{
	struct hwsim_board *board = own_board(spi->controller);
	u32 reg;

	if (IS_ENABLED(CONFIG_OF) && !board && !device_property_read_u32(&spi->dev, "reg", &reg))
		board = hwsim_tree_board(spi->controller->dev.parent, reg);
	return board;
}

/*
 * The device gets its software node only here, once it has its name. Some kernels would name it
 * after the node, and its GPIOs and supplies are found by name.
 */
static struct link *add_link(struct spi_device *spi, struct hwsim_board *board)
{
	struct link *link = kzalloc(sizeof(*link), GFP_KERNEL);
	struct fwnode_handle *node = spi->controller_data;

	spi->controller_data = NULL;
	if (!link || (node && device_add_software_node(&spi->dev, to_software_node(node)))) {
		kfree(link);
		return NULL;
	}
	link->board = board;
	spi_set_ctldata(spi, link);
	return link;
}

static int setup(struct spi_device *spi)
{
	struct hwsim_board *board = board_of(spi);
	struct link *link;

	if (!board)
		return 0;
	link = spi_get_ctldata(spi) ?: add_link(spi, board);
	if (!link)
		return -ENOMEM;

	/* The SPI core has looked for the interrupt in lend_node()'s blank node, which has none. */
	if (!board->tree_node && spi->dev.of_node)
		spi->irq = board->irq;

	hwsim_enter(board->site);
	link->mode_at_setup = spi->mode;
	drive_select(spi, link, false);
	hwsim_leave(board->site);
	return 0;
}

static void cleanup(struct spi_device *spi)
{
	struct link *link = spi_get_ctldata(spi);

	if (!link)
		return;

	hwsim_enter(link->board->site);
	set_select(link, false);
	hwsim_leave(link->board->site);
	spi_set_ctldata(spi, NULL);
	kfree(link);
}

void *hwsim_spi_add(struct device *host, struct hwsim_board *board)
{
	struct spi_controller *controller = __devm_spi_alloc_controller(host, sizeof(board), false);
	int ret;

	if (!controller)
		return ERR_PTR(-ENOMEM);

	*(struct hwsim_board **)spi_controller_get_devdata(controller) = board;
	controller->dev.of_node = host->of_node;
	controller->bus_num = -1;
	controller->num_chipselect = board ? 1 : TREE_SELECTS;
	controller->mode_bits = SPI_MODE_X_MASK | SPI_CS_HIGH;
	if (board && board->set.spi_no_cs)
		controller->mode_bits |= SPI_NO_CS;
	if (board && !board->set.spi_cpha)
		controller->mode_bits &= ~SPI_CPHA;
	controller->bits_per_word_mask = SPI_BPW_MASK(8);
	controller->min_speed_hz = HZ_MIN;
	controller->max_speed_hz = HZ_MAX;
	controller->max_transfer_size = max_transfer_size;
	controller->max_message_size = max_message_size;
	controller->setup = setup;
	controller->cleanup = cleanup;
	controller->transfer_one_message = transfer_one_message;

	ret = devm_spi_register_controller(host, controller);
	return ret ? ERR_PTR(ret) : controller;
}

static int add_controller(struct hwsim_board *board)
{
	struct spi_controller *controller = hwsim_spi_add(&board->host->dev, board);

	if (IS_ERR(controller))
		return PTR_ERR(controller);

	board->controller = controller;
	snprintf(board->device_name, HWSIM_NAME_MAX, "spi%d.0", controller->bus_num);
	snprintf(board->user_node, HWSIM_NAME_MAX, "spidev%d.0", controller->bus_num);
	return 0;
}

static struct device *add(struct hwsim_board *board, const char *part, struct spi_board_info *info)
{
	struct spi_device *spi;

	strscpy(info->modalias, part, sizeof(info->modalias));
	info->max_speed_hz = hwsim_board_hz(board);
	spi = spi_new_device(board->controller, info);
	return spi ? &spi->dev : ERR_PTR(-ENODEV);
}

static struct device *add_device(struct hwsim_board *board, const struct property_entry *properties)
{
	struct fwnode_handle *node = fwnode_create_software_node(properties, NULL);
	struct spi_board_info info = { .irq = board->irq, .mode = board->chip->board->spi_mode };
	struct device *dev;

	if (IS_ERR(node))
		return ERR_CAST(node);

	info.controller_data = node;
	dev = add(board, hwsim_board_part(board), &info);
	fwnode_remove_software_node(node);
	return dev;
}

static struct device *add_user_device(struct hwsim_board *board)
{
	struct spi_board_info info = {};

	return add(board, SPIDEV_PART, &info);
}

static void remove_device(struct device *dev)
{
	/* Unbind the driver first, while it can still read the device's properties. */
	device_release_driver(dev);
	spi_unregister_device(to_spi_device(dev));
}

const struct hwsim_bus hwsim_spi_bus = {
	.name = "spi",
	.alias = "spi",
	.user_module = "spidev",
	.add_controller = add_controller,
	.add_device = add_device,
	.add_user_device = add_user_device,
	.remove_device = remove_device,
};

/* A node that says nothing about any chip. Without CONFIG_OF, nothing looks inside. */
static struct device_node *blank_node(void)
{
	static struct device_node none;

	if (!IS_ENABLED(CONFIG_OF))
		return &none;
	return of_find_node_by_path("/chosen") ?: of_find_node_by_path("/");
}

/* The kernel's trf7970a driver insists on a node, though all that it reads there is optional. */
static int lend_node(struct notifier_block *block, unsigned long event, void *data)
{
	struct spi_device *spi = to_spi_device(data);
	struct device *dev = data;

	if (spi->controller->setup != setup || !own_board(spi->controller))
		return NOTIFY_DONE;

	if (event == BUS_NOTIFY_BIND_DRIVER && device_property_present(dev, NEEDS_OF_NODE)) {
		dev->of_node = blank_node();
	} else if (event == BUS_NOTIFY_BOUND_DRIVER || event == BUS_NOTIFY_DRIVER_NOT_BOUND) {
		of_node_put(dev->of_node);
		dev->of_node = NULL;
	}
	return NOTIFY_OK;
}

static struct notifier_block node_lender = { .notifier_call = lend_node };

int hwsim_spi_init(void)
{
	return bus_register_notifier(&spi_bus_type, &node_lender);
}

void hwsim_spi_exit(void)
{
	bus_unregister_notifier(&spi_bus_type, &node_lender);
}
