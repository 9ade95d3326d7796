#include "app/commands.h"

const sfl_command_info sfl_commands[] = {
    {"link", SFL_LINK, sfl_command_stream, "", "Run both ends of a link in one process",
     "sflink link --channel rayleigh:2 --snr 12"},
    {"tx", SFL_TX, sfl_command_stream, " --radio RADIO", "Transmit through a radio or to a file",
     "sflink tx --radio file:burst.sigmf-meta --in message.txt"},
    {"rx", SFL_RX, sfl_command_stream, " {--radio RADIO | FILE...}",
     "Receive live, or replay a recording", "sflink rx burst.sigmf-meta --out copy.txt"},
    {"code", SFL_CODE, sfl_command_code, " [CODE]", "List the named codes, or describe one",
     "sflink code k12-1.95 --export codebook.npy"},
    {"sim", SFL_SIM, sfl_command_sim, "", "Simulate error rate against SNR",
     "sflink sim --code k12-1.95,alamouti-8psk --snr 4:2:12"},
    {"bench", SFL_BENCH, sfl_command_bench, "", "Measure latency and throughput",
     "sflink bench --rate 10M --plot latency.svg"},
    {0},
};
