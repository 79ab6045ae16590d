namespace Specialized.Survey;

/// <summary>A problem whose verdict is known beforehand.</summary>
internal sealed record Question(string Name, Network Network, Property Property, Verdict Expected);

/// <summary>What one algorithm made of one question.</summary>
internal sealed record Trial(string Algorithm, Question Question, Result Result, TimeSpan Time)
{
    public string Answer => Result.Verdict switch
    {
        Verdict.Holds => "holds",
        Verdict.Violated => "violated",
        _ => Result.TimedOut ? "timed out" : "unknown",
    };

    /// <summary>Where two algorithms contradict each other, one of them contradicts the known verdict.</summary>
    public bool Disagrees => Result.Verdict != Verdict.Unknown && Result.Verdict != Question.Expected;
}
