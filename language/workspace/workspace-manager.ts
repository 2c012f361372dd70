import { DefaultWorkspaceManager, type FileSystemNode } from 'langium';

/** Any document that is opened as Lacuna is read as Lacuna, but of the files in a folder only `.lac` ones are. */
export class LacunaWorkspaceManager extends DefaultWorkspaceManager {
  override shouldIncludeEntry(entry: FileSystemNode): boolean {
    return (entry.isDirectory || /\.lac$/i.test(entry.uri.path)) && super.shouldIncludeEntry(entry);
  }
}
