#include "browser.hpp"

#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>
#include <nlohmann/json.hpp>

#include <array>
#include <csignal>
#include <stdexcept>

namespace satbo::testing {

using Json = nlohmann::json;

bool Browser::is_installed() {
  return run_shell("command -v chromium").status == 0;
}

Browser::Browser(const std::string& page_path) : url_("file://" + page_path) {
  std::array<int, 2> in{};
  std::array<int, 2> out{};
  if (::pipe2(in.data(), O_CLOEXEC) != 0 || ::pipe2(out.data(), O_CLOEXEC) != 0)
    throw std::runtime_error("no pipe");
  const std::string command =
      "exec chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
      "--disable-component-update --disable-sync --remote-debugging-pipe --user-data-dir=" +
      shell_quoted(profile_.path("profile")) + (::geteuid() == 0 ? " --no-sandbox" : "") +
      " about:blank 3<&0 4>&1 </dev/null >/dev/null 2>&1";
  process_ = ::fork();
  if (process_ < 0) throw std::runtime_error("cannot start Chromium");
  if (process_ == 0) {
    ::dup2(in[0], STDIN_FILENO);
    ::dup2(out[1], STDOUT_FILENO);
    ::execlp("sh", "sh", "-c", command.c_str(), nullptr);
    ::_exit(127);
  }
  ::close(in[0]);
  ::close(out[1]);
  commands_ = in[1];
  replies_ = out[0];
  const Json target = Json::parse(call("Target.createTarget", R"({"url": "about:blank"})"));
  const Json attach{{"targetId", target["targetId"]}, {"flatten", true}};
  session_ = Json::parse(call("Target.attachToTarget", attach.dump()))["sessionId"].get<std::string>();
  for (const char* domain : {"Page", "Runtime", "Log", "Network"}) call(std::string(domain) + ".enable");
  call("Emulation.setFocusEmulationEnabled", R"({"enabled": true})");
  call("Page.navigate", Json{{"url", url_}}.dump());
  evaluate(
      "document.readyState == 'complete' || new Promise((done) => addEventListener('load', () => done(1)))");
}

Browser::~Browser() {
  ::kill(process_, SIGTERM);
  ::close(commands_);
  ::close(replies_);
  ::waitpid(process_, nullptr, 0);
}

std::string Browser::next_message() {
  constexpr int kPatienceMilliseconds = 120'000;
  while (unread_.find('\0') == std::string::npos) {
    std::array<char, 1 << 16> buffer{};
    pollfd ready{replies_, POLLIN, 0};
    const ssize_t size =
        ::poll(&ready, 1, kPatienceMilliseconds) > 0 ? ::read(replies_, buffer.data(), buffer.size()) : 0;
    if (size <= 0) throw std::runtime_error("Chromium doesn't answer");
    unread_.append(buffer.data(), static_cast<std::size_t>(size));
  }
  std::string message = unread_.substr(0, unread_.find('\0'));
  unread_.erase(0, message.size() + 1);
  return message;
}

std::string Browser::call(const std::string& method, const std::string& parameters) {
  Json request{{"id", ++last_id_}, {"method", method}, {"params", Json::parse(parameters)}};
  if (!session_.empty()) request["sessionId"] = session_;
  const std::string line = request.dump() + '\0';
  if (::write(commands_, line.data(), line.size()) < 0) throw std::runtime_error("Chromium has gone");
  while (true) {
    Json message = Json::parse(next_message());
    if (message.contains("error")) throw std::runtime_error(method + ": " + message.dump());
    if (message["id"] == last_id_) return message["result"].dump();
    const Json event = message["method"];
    if (event == "Runtime.exceptionThrown" || event == "Log.entryAdded" ||
        event == "Page.javascriptDialogOpening" ||
        (event == "Network.requestWillBeSent" && message["params"]["request"]["url"] != url_)) {
      complaints_.push_back(message.dump());
    }
  }
}

std::string Browser::evaluate(const std::string& expression) {
  const Json parameters{{"expression", expression}, {"returnByValue", true}, {"awaitPromise", true}};
  Json reply = Json::parse(call("Runtime.evaluate", parameters.dump()));
  if (reply.contains("exceptionDetails")) throw std::runtime_error(expression + ": " + reply.dump());
  return reply["result"]["value"].dump();
}

void Browser::press(const std::string& key) {
  const int code = key == "Tab" ? 9 : key == "Enter" ? 13 : 40;
  for (const char* type : {"keyDown", "keyUp"}) {
    const Json event{
        {"type", type}, {"key", key}, {"windowsVirtualKeyCode", code}, {"text", key == "Enter" ? "\r" : ""}};
    call("Input.dispatchKeyEvent", event.dump());
  }
}

}  // namespace satbo::testing
