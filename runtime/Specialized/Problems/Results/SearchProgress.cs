namespace Specialized;

/// <summary>How far a branch-and-bound search has come.</summary>
/// <param name="Explored">The subproblems bounded so far.</param>
/// <param name="Remaining">The subproblems still open.</param>
/// <param name="Gap">
/// By how much the worst open subproblem's bound falls short of a proof, in the property's units; NaN where unknown.
/// </param>
public readonly record struct SearchProgress(long Explored, long Remaining, double Gap);
