namespace Specialized;

/// <summary>Which safe ball to look for.</summary>
public sealed record BallOptions
{
    /// <summary>The point; unless given, the centre of the property's input set.</summary>
    public IReadOnlyList<double>? Centre { get; init; }

    /// <summary>What measures the radius. A solver takes ℓ∞ and ℓ1 only.</summary>
    public Norm Norm { get; init => field = Options.Defined(value); }

    /// <summary>How closely to find the radius.</summary>
    public double Tolerance { get; init => field = Options.Positive(value); } = 1e-6;

    /// <summary>The greatest radius to try; unless given, 1,024 times that which covers the property's input set.</summary>
    public double? MaxRadius { get; init => field = value is { } radius ? Options.Positive(radius) : null; }

    /// <summary>
    /// Counts only the inputs in the property's input set, such as valid pixels. Otherwise the ball may grow past that
    /// set.
    /// </summary>
    public bool KeepsToInputSet { get; init; }
}
