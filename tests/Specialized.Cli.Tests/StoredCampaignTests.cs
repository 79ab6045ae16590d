using System.Globalization;

namespace Specialized.Cli.Tests;

/// <summary>Each folder in Campaigns is what the release of that name wrote for models/instances.csv.</summary>
public sealed class StoredCampaignTests : IDisposable
{
    private static readonly DirectoryInfo Campaigns = new(Path.Combine(AppContext.BaseDirectory, "Campaigns"));

    private readonly Workspace _files = new();

    public static TheoryData<string> Releases => [.. Campaigns.GetDirectories().Select(folder => folder.Name)];

    public void Dispose() => _files.Dispose();

    [Theory]
    [MemberData(nameof(Releases))]
    public void The_journal_gives_back_every_row_and_answer_of_the_folder(string release)
    {
        foreach (var file in Directory.GetFiles(Path.Combine(Campaigns.FullName, release)))
        {
            File.Copy(file, _files.PathOf(Path.GetFileName(file)));
        }

        using var journal = new Journal(_files.Root, fresh: false);

        var entries = journal.Fingerprints.Select(fingerprint => journal.Find(fingerprint)!).ToList();
        var rows = File.ReadLines(_files.PathOf("results.csv")).Skip(1).Select(line => line.Split(',')).ToList();
        Assert.NotEmpty(rows);
        Assert.Equal(rows.Count, entries.Count);
        foreach (var (index, row) in rows.Index())
        {
            var entry = Assert.Single(entries, entry => entry.Network == row[0] && entry.Property == row[1]);
            Assert.Equal(row[2], entry.Outcome.Verdict);
            Assert.Equal(double.Parse(row[3], CultureInfo.InvariantCulture), entry.Outcome.Seconds, 1e-6);
            Assert.Equal(_files.Read($"{index + 1}.result"), entry.Answer);
        }
    }
}
