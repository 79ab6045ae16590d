namespace Specialized;

/// <summary>The answer to whether a property holds.</summary>
public enum Verdict
{
    /// <summary>Not decided; <see cref="Result.Reason"/> says why.</summary>
    Unknown,

    /// <summary>Proven: no input is unsafe. VNN-LIB calls this <c>unsat</c>.</summary>
    Holds,

    /// <summary><see cref="Result.Counterexample"/> is unsafe, and has been replayed. VNN-LIB calls this <c>sat</c>.</summary>
    Violated,
}
