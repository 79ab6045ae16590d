namespace Specialized;

/// <summary>Which ball <see cref="NetworkExtremes.LargestSafeBall"/> looks for.</summary>
public sealed record BallOptions
{
    /// <summary>The point; unless given, the centre of the property's input set.</summary>
    public IReadOnlyList<double>? Centre { get; init; }

    /// <summary>ℓ∞ or ℓ1.</summary>
    public Norm Norm { get; init => field = Distances.Linear(value, nameof(Norm)); }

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
