#include "cli/command.hpp"

int main(int argc, char** argv) {
  return satbo::cli::run_program(argc, argv);
}
