// Stands in for a sound card and a keyboard on a JACK server that has neither.
//
//   jack_peer RECORDING CHANNELS
//
// It writes all that it is played to RECORDING as raw floats, and its two capture ports carry `captured`.
// Each line of standard input is a MIDI message in hexadecimal. It ends with that input.

#include <jack/jack.h>
#include <jack/midiport.h>
#include <jack/ringbuffer.h>

#include <array>
#include <chrono>
#include <fstream>
#include <iostream>
#include <sstream>
#include <string>
#include <thread>
#include <vector>

namespace {

/// Exact in a float, and different in every frame of the first 87 seconds.
float captured(uint64_t frame, size_t channel) {
  return static_cast<float>(frame % (1 << 22) + 1) / (1 << 23) * (channel == 0 ? 1.0F : -1.0F);
}

struct MidiMessage {
  size_t size = 0;
  std::array<uint8_t, 16> bytes{};
};

struct Peer {
  std::vector<jack_port_t*> playback, capture;
  jack_port_t* keyboard = nullptr;
  jack_ringbuffer_t* recording = jack_ringbuffer_create(size_t{1} << 26);
  jack_ringbuffer_t* messages = jack_ringbuffer_create(size_t{1} << 16);
  uint64_t frame = 0;

  void process(jack_nframes_t frames) {
    const auto samplesOf = [&](jack_port_t* port) {
      return static_cast<float*>(jack_port_get_buffer(port, frames));
    };
    for (jack_nframes_t index = 0; index < frames; ++index, ++frame) {
      for (jack_port_t* port : playback)
        jack_ringbuffer_write(recording, reinterpret_cast<char*>(samplesOf(port) + index), sizeof(float));
      for (size_t channel = 0; channel < capture.size(); ++channel)
        samplesOf(capture[channel])[index] = captured(frame, channel);
    }

    void* events = jack_port_get_buffer(keyboard, frames);
    jack_midi_clear_buffer(events);
    for (MidiMessage message; jack_ringbuffer_read_space(messages) >= sizeof message;) {
      jack_ringbuffer_read(messages, reinterpret_cast<char*>(&message), sizeof message);
      jack_midi_event_write(events, 0, message.bytes.data(), message.size);
    }
  }
};

void save(const std::stop_token& stop, jack_ringbuffer_t* recording, const std::string& path) {
  std::ofstream file(path, std::ios::binary);
  std::vector<char> bytes(size_t{1} << 20);
  while (!stop.stop_requested()) {
    const size_t count = jack_ringbuffer_read(recording, bytes.data(), bytes.size());
    file.write(bytes.data(), static_cast<std::streamsize>(count)).flush();
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

}  // namespace

int main(int argc, char** argv) {
  jack_client_t* client = argc == 3 ? jack_client_open("peer", JackNoStartServer, nullptr) : nullptr;
  if (!client) return 1;

  Peer peer;
  const auto addPort = [&](const std::string& name, const char* type, JackPortFlags direction) {
    return jack_port_register(client, name.c_str(), type, direction | JackPortIsTerminal, 0);
  };
  for (int channel = 0; channel < std::stoi(argv[2]); ++channel)
    peer.playback.push_back(
        addPort("playback_" + std::to_string(channel), JACK_DEFAULT_AUDIO_TYPE, JackPortIsInput));
  for (const char* name : {"capture_0", "capture_1"})
    peer.capture.push_back(addPort(name, JACK_DEFAULT_AUDIO_TYPE, JackPortIsOutput));
  peer.keyboard = addPort("keyboard", JACK_DEFAULT_MIDI_TYPE, JackPortIsOutput);

  const auto onPeriod = [](jack_nframes_t frames, void* self) {
    static_cast<Peer*>(self)->process(frames);
    return 0;
  };
  jack_set_process_callback(client, onPeriod, &peer);
  if (jack_activate(client) != 0) return 1;

  const std::jthread writer(save, peer.recording, argv[1]);
  for (std::string line; std::getline(std::cin, line);) {
    MidiMessage message;
    std::istringstream words(line);
    for (unsigned byte = 0; message.size < message.bytes.size() && words >> std::hex >> byte;)
      message.bytes[message.size++] = byte;
    jack_ringbuffer_write(peer.messages, reinterpret_cast<char*>(&message), sizeof message);
  }
  return jack_client_close(client);
}
