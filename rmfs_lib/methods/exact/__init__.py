"""The true means of an exponential network, from its Markov chain.

``lumping`` shrinks the network, ``chain`` lists its states and transitions, ``kernel`` sweeps the
balance equations, ``iteration`` repeats that until the means settle, and ``solver`` reports them.
"""
