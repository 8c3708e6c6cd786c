"""The calls of core opcodes that an expression may hold, each as a bound on its result and a form.

In a form, I, K and A stand for an expression of that rate at most, and X for one of the call's rate; each lies in -1
to 1. T is a table.
"""

PURE_CALLS = [
    (1, "sin(X * 3)"), (1, "cos(X * 5)"), (1, "frac(X * 3)"), (4, "int(X * 4)"), (4, "floor(X * 3)"), (1, "abs(X)"),
    (1, "sgn(X)"), (3, "exp(X)"), (1, "sqrt(abs(X))"), (1, "atan(X)"), (1, "min(X, X)"), (1, "max(X, X, X)"),
    (1, "log(1.5 + X)"), (4, "pow(2, X)"), (2, "(X / (1.5 + X))"),
]  # fmt: skip
# By rate.
STATEFUL_CALLS = (
    [(1, "irand(I)"), (1, "ilinrand(I, I)")],
    [
        (1, "kline(I, 0.013, I, 0.02, I)"), (2, "kexpon(1 + I * 0.5, 0.03, 0.1)"), (1, "kphasor(K * 40)"),
        (4, "koscil(T, K * 50)"), (1, "krand(K)"), (1, "port(K, 0.01)"), (1, "samphold(K, K > 0)"),
    ],
    [
        (4, "oscil(T, A * 900)"), (4, "oscil(T, 300 + I * 200)"), (4, "oscil(T, 400 + K * 90, 2)"),
        (1, "aphasor(A * 700)"), (1, "aphasor(K * 700)"), (1, "aline(I, 0.004, I, 0.011, I, 0.02, 0)"),
        (2, "aexpon(1 + I * 0.5, 0.02, 0.1)"), (1, "arand(A)"), (1, "delay1(A)"), (1, "delay(A, 0.001)"),
        (1, "delay(A, 0.006 + I * 0.005)"), (2, "comb(A, 0.004 + I * 0.003, 0.5)"), (3, "allpass(A, 0.007, I * 0.5)"),
        (2, "lopass(A, 600 + K * 400)"), (3, "hipass(A, 500 + I * 300)"), (3, "bandpass(A, 700 + K * 200, 150)"),
        (4, "biquad(A, 0.3, I * 0.2, 0.1, -0.5, 0.2)"), (3, "fir(A, K, 0.5, I)"), (4, "iir(A, 0.5, K * 0.4, 0.3)"),
        (1, "upsamp(K)"), (1, "samphold(A, K > 0)"), (1, "buzz(300 + A * 100, 3, 0, 0.5 + K * 0.3)"),
        (4, "pluck(400 + A * 100, 9, T, 0.9, 5)"), (2, "flange(A, 3, 50 + K * 40)"),
        (2, "chorus(A, 5 + K, 50 + K * 40)"), (4, "reverb(A, 0.2 + I * 0.1)"), (16, "firt(A, T, 2.5 + K * 1.5)"),
        (4, "loscil(T, 300 + A * 250, 200, 2 + I, 7)"), (4, "loscil(T, 300 + K * 250, 100, 0, 8)"),
        (16, "grain(T, T, 200 + K * 100, 500 + K * 200, 0.3, 0.008, 0, 0.5 + K * 0.4)"),
    ],
)  # fmt: skip
# The opcodes that stand in oparrays, by rate, with the name apart from the arguments.
BANKED_CALLS = (
    [],
    [(1, "kphasor", "K * 40"), (1, "port", "K, 0.01")],
    [
        (4, "oscil", "T, 400 + K * 300"), (4, "oscil", "T, A * 900"), (1, "aphasor", "A * 700"), (1, "delay1", "A"),
        (1, "delay", "A, 0.002"), (2, "comb", "A, 0.005, 0.5"), (2, "lopass", "A, 700"), (3, "fir", "A, 0.5, 0.25"),
    ],
)  # fmt: skip
# Those that keep a line of past samples.
DELAY_CALLS = [
    (1, "delay(A, 0.0005)"), (1, "delay(A, 0.005)"), (1, "delay(A, 0.01 + I * 0.009)"), (1, "delay1(A)"),
    (2, "comb(A, 0.006 + I * 0.005, 0.5)"), (3, "allpass(A, 0.0045, 0.5)"), (2, "flange(A, 7, 80)"),
]  # fmt: skip
