<CsoundSynthesizer>
; A voice that sings the vowel your face makes. Start eegterm with vowels.toml.
<CsOptions>
-odac -d -m0
</CsOptions>
<CsInstruments>
sr = 44100
ksmps = 32
nchnls = 2
0dbfs = 1

#ifndef PORT
#define PORT #9000#
#end

giOsc OSCinit $PORT

; The newest value at an address, and the seconds since it came.
opcode Newest, kk, S
  SAddress xin
  kValue init 0
  kAge init 1
  kAge += 1 / kr
  kHeard = 1
  while kHeard == 1 do
    kHeard OSClisten giOsc, SAddress, "f", kValue
    kAge = kHeard == 1 ? 0 : kAge
  od
  xout port(limit(kValue, -1, 1), 0.03), kAge
endop

instr Voice
  kMouth, kAge Newest "/cv/face/mouth"
  kSmile, kSmileAge Newest "/cv/face/smile"
  kRoll, kRollAge Newest "/cv/face/roll"

  ; As in speech, the jaw raises the first formant and spread lips the second.
  ; The corners are "oo" (300, 800), "ee" (300, 2300), "ah" (800, 1200) and "a" as in "cat" (800, 1800).
  kFirst = 300 + 500 * kMouth
  kSecond = ntrpol(800 + 1500 * kSmile, 1200 + 600 * kSmile, kMouth)

  ; Leaning bends the pitch by up to a fifth either way.
  kPitch = 110 * semitone(7 * kRoll + oscili:k(0.1, 5.5))
  aBuzz buzz 1, kPitch, 30, -1
  aVowel = resonz(aBuzz, kFirst, 100, 1) + 0.7 * resonz(aBuzz, kSecond, 130, 1) + 0.2 * resonz(aBuzz, 2900, 180, 1)

  ; Nothing is sent without a face, and the voice then rests.
  aVoice = 2 * aVowel * interp(port(kAge < 0.5 ? 1 : 0, 0.03))
  outs aVoice, aVoice
endin
</CsInstruments>
<CsScore>
i "Voice" 0 86400
</CsScore>
</CsoundSynthesizer>
