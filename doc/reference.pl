# Doxygen's input filter. It adds to the comment of each call what is the same for all, and so is not written in
# the headers: the first argument, and the usual flags. A call with no comment gets none.
use strict;
use warnings;

sub completed {
  my ($comment, $type) = @_;
  $comment =~ s/(?=\@param|\@ret|\z)/\@param mem The integrator. /;
  return $type eq 'int' ? "$comment \@return A [flag](\@ref flags). " : $comment;
}

local $/;
my $header = <>;
my $call = qr/SCHURSTEP_EXPORT (int|const char\*) \w+\(\s*SchurStepMem mem\b/;
$header =~ s{/\*\*((?:(?!\*/).)*)\*/(?=\n$call)}{'/**' . completed($1, $2) . '*/'}gse;
print $header;
