namespace Specialized.Formats;

/// <summary>Where a formula stands in a property file. The default is nowhere, for a formula that was built in code.</summary>
/// <param name="Line">Counted from 1.</param>
/// <param name="Offset">Of its first character in the text.</param>
/// <param name="IsNegated">The formula is the negation of what is written there.</param>
internal readonly record struct Place(int Line, int Offset, bool IsNegated = false)
{
    public Place Negated() => this with { IsNegated = !IsNegated };
}
