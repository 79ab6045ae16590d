namespace Specialized.Cli;

/// <summary>Samples in one format. Each pass reads them again, one at a time.</summary>
internal interface ISampleSource
{
    /// <summary>The shape of one sample.</summary>
    int[] Shape { get; }

    /// <summary>The layout of a sample, where the format itself fixes it.</summary>
    ImageShape? Image => null;

    /// <summary>What the user should know of how the file was understood. It is complete after one pass.</summary>
    IEnumerable<string> Notes { get; }

    /// <param name="classes">How many classes the samples' own labels are among; null to leave those labels unread.</param>
    IEnumerable<Sample> Read(int? classes);
}
