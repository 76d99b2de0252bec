from maqap_deap._support.digests import short_digest


def test_it_is_the_start_of_the_sha_256_whole_or_in_parts():
    assert short_digest(b"abc") == short_digest(iter([b"a", b"", b"bc"])) == "ba7816bf8f01cfea"
